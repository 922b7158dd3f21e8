use beanbed::prelude::*;

#[configuration]
mod app {
    #[bean(task)]
    fn not_async() {}

    #[bean(task, shared)]
    async fn shared() {}

    #[bean(hosted, task)]
    async fn hosted() {}

    #[bean(task, lazy)]
    async fn lazy() {}

    #[bean(task, destroy = drop)]
    async fn destroyed() {}

    #[bean(task, provides(dyn Send))]
    async fn provided() {}

    #[bean(task, primary)]
    async fn primary() {}

    #[bean(task)]
    async fn with_a_value() -> u16 {
        80
    }
}

fn main() {}
