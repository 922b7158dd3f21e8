use beanbed::prelude::*;

#[configuration]
mod app {
    #[bean]
    async fn not_send() -> std::rc::Rc<u8> {
        1.into()
    }

    async fn close(_: &u8) {}

    #[bean(destroy = close)]
    fn hook_for_another_type() -> u16 {
        1
    }
}

fn main() {}
