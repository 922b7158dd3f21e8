//! The child of an `#[own_process]` test finds it under any name.

use beanbed::prelude::*;

fn assert_is_the_child() {
    assert!(std::env::args().any(|argument| argument == "--exact"));
}

#[rustfmt::skip]
#[own_process]
mod r#raw {
    #[test]
    fn r#name() {
        super::assert_is_the_child();
    }

    mod r#type {
        #[test]
        fn r#match() {
            super::super::assert_is_the_child();
        }

        #[test]
        fn größe() {
            super::super::assert_is_the_child();
        }
    }
}
