//! Messages on standard input and output. It reads them itself, since a strict reader of JSON would end the
//! conversation at a text that an editor may well hold.

use std::io::{self, BufRead, Read};
use std::sync::mpsc;
use std::thread::{self, JoinHandle};

use lsp_server::{Connection, Message};

pub struct Threads {
    writer: JoinHandle<io::Result<()>>,
    /// Why the reader has stopped. It is not joined, since it may wait for ever.
    fault: mpsc::Receiver<io::Error>,
}

pub fn stdio() -> (Connection, Threads) {
    let (connection, Connection { sender, receiver }) = Connection::memory();
    let (report, fault) = mpsc::channel();
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(message)) = read(&mut input).map_err(|error| report.send(error))
            && sender.send(message).is_ok()
        {}
    });
    let writer = thread::spawn(move || {
        receiver.into_iter().try_for_each(|message| message.write(&mut io::stdout().lock()))
    });
    (connection, Threads { writer, fault })
}

impl Threads {
    /// Waits until all is written. The connection must have been dropped.
    pub fn end(self) -> io::Result<()> {
        let written = self.writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.fault.try_recv().map_or(written, Err)
    }
}

fn read(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let (mut length, mut line) = (None, String::new());
    loop {
        line.clear();
        if input.read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok()
            }
            Some(_) => {}
            None => break,
        }
    }
    let length = length.ok_or_else(|| io::Error::other("a message has no `Content-Length`"))?;
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    replace_lone_surrogates(&mut body);
    Ok(Some(serde_json::from_str(&String::from_utf8_lossy(&body))?))
}

/// U+FFFD takes the place of each, escaped or raw. It is one unit of UTF-16 too, so no position moves.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        at += match (&json[at..], unit(json, at)) {
            (_, Some(0xd800..0xdc00)) if matches!(unit(json, at + 6), Some(0xdc00..0xe000)) => 12,
            (_, Some(0xd800..0xe000)) => {
                json[at..at + 6].copy_from_slice(br"\ufffd");
                6
            }
            ([0xed, 0xa0..0xc0, 0x80..0xc0, ..], _) => {
                json[at..at + 3].copy_from_slice("\u{fffd}".as_bytes());
                3
            }
            ([b'\\', ..], _) => 2,
            _ => 1,
        };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_surrogate_without_its_other_half_is_replaced() {
        let mut json =
            [br#""\ud83d\ude00 \\ud800 \uDC00\ud800\ud83d\ude00 "#, &b"\xed\xa0\x80 \\ud800\""[..]].concat();
        super::replace_lone_surrogates(&mut json);
        let text: String = serde_json::from_slice(&json).unwrap();
        assert_eq!(text, "😀 \\ud800 \u{fffd}\u{fffd}😀 \u{fffd} \u{fffd}");
    }
}
