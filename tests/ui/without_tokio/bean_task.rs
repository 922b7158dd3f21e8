use beanbed::prelude::*;

#[configuration]
mod app {
    #[bean(task)]
    async fn worker() {}
}

fn main() {}
