//! Real HTTP requests, to one server only.

use minreq::{Request, Response};
use serde_json::{Value, json};

pub(crate) struct Client {
    pub(crate) base_url: String,
}

impl Client {
    pub(crate) fn join(&self, email: &str) -> u16 {
        let request = minreq::post(format!("{}/members", self.base_url))
            .with_header("content-type", "application/json")
            .with_body(json!({ "email": email }).to_string());
        send(request).status_code
    }

    pub(crate) fn members(&self) -> Value {
        serde_json::from_slice(self.get("/members").as_bytes()).expect("a JSON body")
    }

    pub(crate) fn get(&self, path: &str) -> Response {
        send(minreq::get(format!("{}{path}", self.base_url)))
    }

    /// Follows a link, which must lead to this server.
    pub(crate) fn follow(&self, link: &str) -> u16 {
        match link.strip_prefix(&self.base_url) {
            Some(path) if path.starts_with('/') => self.get(path).status_code,
            _ => panic!("{link} does not lead to {}", self.base_url),
        }
    }
}

fn send(request: Request) -> Response {
    let request = request.with_follow_redirects(false).with_timeout(60);
    request.send().expect("an answer from the server")
}
