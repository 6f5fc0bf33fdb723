-- Works in a buffer as a user would. Any failure leaves Neovim with an error.

local function wait_for(what, holds)
  assert(vim.wait(60000, holds, 10), "waited in vain for " .. what)
end

local function same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found) .. " is not " .. vim.inspect(expected))
end

local function line(number)
  return vim.fn.getline(number)
end

local function put_cursor(number, word)
  vim.api.nvim_win_set_cursor(0, { number, line(number):find(word, 1, true) - 1 })
end

vim.fn.writefile({
  "rev(r, done) >< [] => r ~ done;",
  "rev(r, done) >< h:t => rev(r, h:done) ~ t;",
}, "lib.in")
vim.fn.writefile({ 'use "lib.in";', "/* é😀 */ a << rev([], [1, 2]);" }, "main.in")
vim.cmd("set hidden")
vim.cmd("edit main.in")
local main = vim.api.nvim_get_current_buf()
local start = vim.lsp.start or vim.lsp.start_client
local client = start({ cmd = { vim.env.REKNIT, "lsp" }, root_dir = vim.fn.getcwd() })
vim.lsp.buf_attach_client(main, client)

-- A diagnostic, in text that is not saved. Neovim counts bytes.
vim.fn.append(2, "/* é😀 */ twice(r) >< S(x) => r ~ (x, x);")
wait_for("a diagnostic", function() return #vim.diagnostic.get(main) == 1 end)
local found = vim.diagnostic.get(main)[1]
same({ found.lnum, line(3):sub(found.col + 1), found.end_col - found.col }, { 2, "x);", 1 })
assert(found.message:find("`x` is used more than once", 1, true), found.message)

-- Its first quick fix.
vim.ui.select = function(items, _, choose) choose(items[1], 1) end
put_cursor(3, "x);")
vim.lsp.buf.code_action()
wait_for("the diagnostic to go", function() return #vim.diagnostic.get(main) == 0 end)
same(line(3), "/* é😀 */ twice(r) >< S(dup x) => r ~ (x, x);")

-- A definition in another file, which has two rules.
put_cursor(2, "rev")
vim.lsp.buf.definition()
wait_for("the definitions", function() return #vim.fn.getqflist() == 2 end)
vim.cmd("cclose")
vim.cmd("clast")
same({ vim.fn.expand("%:t"), vim.api.nvim_win_get_cursor(0) }, { "lib.in", { 2, 0 } })
local library = vim.api.nvim_get_current_buf()
vim.lsp.buf_attach_client(library, client)

-- The hover, in the window that Neovim opens for it.
put_cursor(2, "=>")
vim.lsp.buf.hover()
local function floating()
  return vim.tbl_filter(function(window) return vim.api.nvim_win_get_config(window).relative ~= "" end,
    vim.api.nvim_list_wins())[1]
end
wait_for("the hover", function() return floating() ~= nil end)
local shown = table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(floating()), 0, -1, false), "\n")
for _, words in ipairs({ "rev: in place", "(*L)rev(r, (*R)(h:done)) ~ t", "0 allocations" }) do
  assert(shown:find(words, 1, true), shown)
end

-- A rename from the library reaches the program that uses it.
put_cursor(2, "rev")
vim.lsp.buf.rename("turn")
wait_for("the rename", function() return line(1):find("^turn") ~= nil end)
same(line(2), "turn(r, done) >< h:t => turn(r, h:done) ~ t;")
same(vim.api.nvim_buf_get_lines(main, 1, 2, false), { "/* é😀 */ a << turn([], [1, 2]);" })

vim.cmd("wall")
vim.cmd("qall")
