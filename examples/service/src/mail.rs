//! Sending mail.

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::time::Duration;

/// One message.
#[derive(Clone, Debug)]
pub struct Mail {
    /// The recipient's address.
    pub to: String,
    /// The subject line.
    pub subject: String,
    /// Plain text.
    pub body: String,
}

impl Mail {
    /// Sends it on a thread that may block.
    pub async fn send_with(self, mailer: &Arc<dyn Mailer>) -> io::Result<()> {
        let mailer = Arc::clone(mailer);
        tokio::task::spawn_blocking(move || mailer.send(&self)).await?
    }
}

/// A way to send mail.
pub trait Mailer: Send + Sync {
    /// Blocks until the mail has been handed over.
    fn send(&self, mail: &Mail) -> io::Result<()>;
}

/// Prints mail, for running the service on your own machine.
pub struct ConsoleMailer;

impl Mailer for ConsoleMailer {
    fn send(&self, Mail { to, subject, body }: &Mail) -> io::Result<()> {
        writeln!(io::stdout(), "mail to {to}: {subject}\n{body}")
    }
}

/// Hands mail to a relay that trusts this machine: there is no TLS and no login.
pub struct SmtpMailer {
    relay: String,
    from: String,
}

impl SmtpMailer {
    /// Connects to nothing until there is mail to send.
    pub fn new(relay: String, from: String) -> Self {
        Self { relay, from }
    }

    fn converse(
        &self,
        mail: &Mail,
        mut input: impl BufRead,
        mut out: impl Write,
    ) -> io::Result<()> {
        let (from, Mail { to, subject, body }) = (&self.from, mail);
        let message = format!("From: {from}\nTo: {to}\nSubject: {subject}\n\n{body}");
        // A line that holds only a dot ends the message, so leading dots are doubled.
        let message = message.replace("\n.", "\n..").replace('\n', "\r\n");
        expect_reply(&mut input, "220")?;
        for (command, code) in [
            ("HELO localhost".to_owned(), "250"),
            (format!("MAIL FROM:<{from}>"), "250"),
            (format!("RCPT TO:<{to}>"), "25"),
            ("DATA".to_owned(), "354"),
            (format!("{message}\r\n."), "250"),
        ] {
            write!(out, "{command}\r\n")?;
            expect_reply(&mut input, code)?;
        }
        // The relay has the mail by now, whatever becomes of the farewell.
        let _ = out.write_all(b"QUIT\r\n");
        Ok(())
    }
}

impl Mailer for SmtpMailer {
    fn send(&self, mail: &Mail) -> io::Result<()> {
        let stream = TcpStream::connect(&self.relay)?;
        stream.set_read_timeout(Some(Duration::from_secs(30)))?;
        self.converse(mail, BufReader::new(&stream), &stream)
    }
}

fn expect_reply(input: impl BufRead, code: &str) -> io::Result<()> {
    for line in input.lines() {
        let line = line?;
        if !line.starts_with(code) {
            return Err(io::Error::other(format!("the relay said {line:?}")));
        }
        // A hyphen after the code announces another line.
        if line.get(3..4) != Some("-") {
            return Ok(());
        }
    }
    Err(io::Error::other("the relay hung up"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the mailer says to a relay that gives these replies. No socket is involved.
    fn transcript(replies: &str) -> io::Result<String> {
        let mailer = SmtpMailer::new("relay.invalid:25".into(), "a@club.example".into());
        let mail = Mail {
            to: "b@club.example".into(),
            subject: "Hi".into(),
            body: "one\n.".into(),
        };
        let mut said = Vec::new();
        mailer.converse(&mail, replies.as_bytes(), &mut said)?;
        Ok(String::from_utf8(said).unwrap())
    }

    #[test]
    fn speaks_smtp() {
        assert_eq!(
            transcript("220-hello\r\n220 there\r\n250\r\n250\r\n250\r\n354\r\n250\r\n").unwrap(),
            "HELO localhost\r\nMAIL FROM:<a@club.example>\r\nRCPT TO:<b@club.example>\r\nDATA\r\n\
             From: a@club.example\r\nTo: b@club.example\r\nSubject: Hi\r\n\r\n\
             one\r\n..\r\n.\r\nQUIT\r\n"
        );
    }

    #[test]
    fn passes_on_a_refusal() {
        let error = transcript("220\r\n250\r\n250\r\n550 no such user\r\n").unwrap_err();
        assert_eq!(error.to_string(), r#"the relay said "550 no such user""#);
    }
}
