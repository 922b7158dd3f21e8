use beanbed::prelude::*;

struct Server;
struct Template;

#[configuration]
mod database {
    use super::*;

    #[bean(hosted, shared)]
    fn server() -> Server {
        Server
    }

    #[bean(hosted)]
    fn template(_server: &Server) -> Template {
        Template
    }

    #[bean(hosted)]
    fn whole(#[cfg(all())] _environment: &Environment) -> Template {
        Template
    }
}

fn main() {}
