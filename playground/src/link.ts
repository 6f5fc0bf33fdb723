// A program in an address: `#v1=` and its UTF-8, deflated, in base 64. People keep these links, so a
// new format gets a new number, and every old one is still read.

import { deflate, fromBase64, inflate, toBase64 } from "./bytes.ts";

const MAX_BYTES = 1 << 20;

export async function fragmentFor(source: string): Promise<string> {
  const bytes = new TextEncoder().encode(source);
  if (bytes.length > MAX_BYTES) throw new Error("A link holds at most 1 MiB of text. Share this program as a file.");
  return `#v1=${toBase64(await deflate(bytes))}`;
}

/** Undefined if the fragment holds no program. An error's message is for the user. */
export async function programIn(fragment: string): Promise<string | undefined> {
  // Mail and chat programs escape letters, some of them twice.
  const plain = fragment.replace(/%(?:25)*([0-7][\da-f])/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  const [, version, data] = /^#v(\d*)(?:=(.*)|%\w?)?$/s.exec(plain) ?? [];
  if (version === undefined) return undefined;
  if (!data) throw new Error("This link is cut short, and holds no program. Was all of it copied?");
  if (version !== "1") throw new Error("This link needs a newer playground.");
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(await inflate(fromBase64(data), MAX_BYTES));
  } catch (cause) {
    throw new Error("This link is damaged or too long. Was all of it copied?", { cause });
  }
}
