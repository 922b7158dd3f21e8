use beanbed::prelude::*;

#[configuration]
mod app {
    #[bean]
    async fn pool() -> u8 {
        1
    }

    async fn close(_: &u16) {}

    #[bean(destroy = close)]
    fn server() -> u16 {
        1
    }
}

fn main() {}
