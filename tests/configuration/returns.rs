use std::error::Error;
use std::io;
use std::sync::Arc;

use beanbed::ErrorKind;
use beanbed::prelude::*;
use rstest::rstest;

use crate::{runner, start};

trait Shape: Send + Sync {
    fn corners(&self) -> u8;
}

impl Shape for u8 {
    fn corners(&self) -> u8 {
        *self
    }
}

#[configuration]
mod shapes {
    use super::*;

    type Shared = Arc<dyn Shape>;
    type Outcome<T> = Result<T, String>;

    #[bean]
    fn plain() -> u8 {
        1
    }

    #[bean]
    fn in_arc() -> Arc<u8> {
        Arc::new(2)
    }

    #[bean]
    fn in_box() -> Box<u8> {
        Box::new(3)
    }

    #[bean]
    fn in_result() -> io::Result<u8> {
        Ok(4)
    }

    #[bean]
    fn in_both() -> anyhow::Result<Arc<u8>> {
        Ok(Arc::new(5))
    }

    #[bean]
    fn aliased_arc() -> Shared {
        Arc::new(6)
    }

    #[bean]
    fn boxed_trait() -> Box<dyn Shape> {
        Box::new(7)
    }

    #[bean]
    fn aliased_result() -> Outcome<Box<dyn Shape>> {
        Ok(Box::new(8))
    }

    #[bean(provides(dyn Shape))]
    fn opaque() -> impl Shape {
        struct Nonagon;
        impl Shape for Nonagon {
            fn corners(&self) -> u8 {
                9
            }
        }
        Nonagon
    }

    #[bean]
    fn unsized_text() -> Box<str> {
        "ten".into()
    }
}

#[test]
fn a_result_an_arc_and_a_box_are_all_unwrapped() {
    assert_eq!(crate::all::<u8>(&start(shapes)), [1, 2, 3, 4, 5]);
}

#[test]
fn the_type_decides_and_not_its_spelling() {
    let context = start(shapes);
    let shapes = context.beans::<dyn Shape>();
    let corners: Vec<_> = shapes.iter().map(|it| it.corners()).collect();
    assert_eq!(corners, [6, 7, 8, 9]);
    assert_eq!(&*context.bean::<str>(), "ten");
}

#[test]
fn a_type_that_is_only_called_result_is_the_bean() {
    #[configuration]
    mod exams {
        pub(super) struct Result<T>(pub(super) T);

        #[bean]
        fn grade() -> Result<char> {
            Result('A')
        }
    }

    assert_eq!(start(exams).bean::<exams::Result<char>>().0, 'A');
}

#[test]
fn a_returned_arc_keeps_its_identity() {
    #[configuration]
    mod twice {
        use super::*;

        #[bean]
        fn first() -> u8 {
            1
        }

        #[bean]
        fn second(first: Arc<u8>) -> Arc<u8> {
            first
        }
    }

    let beans = start(twice).beans::<u8>();
    assert!(Arc::ptr_eq(&beans[0], &beans[1]));
}

#[configuration]
mod failing {
    use super::*;

    #[bean]
    #[profile("io")]
    fn standard() -> io::Result<u8> {
        Err(io::Error::other("disk full"))
    }

    #[bean]
    #[profile("text")]
    fn text() -> Result<u8, &'static str> {
        Err("disk full")
    }

    #[bean]
    #[profile("anyhow")]
    fn any() -> anyhow::Result<u8> {
        anyhow::bail!("disk full")
    }

    #[bean]
    #[profile("boxed")]
    fn boxed() -> Result<u8, BoxError> {
        Err("disk full".into())
    }

    #[bean]
    #[profile("local")]
    fn not_send() -> Result<u8, Box<dyn Error>> {
        Err(anyhow::anyhow!("no inodes").context("disk full").into())
    }
}

#[rstest]
fn a_factory_may_fail_with_any_usual_error(
    #[values("io", "text", "anyhow", "boxed", "local")] kind: &str,
) {
    let error = runner(failing).active_profiles([kind]).start().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Factory);
    assert!(error.to_string().contains("disk full"), "{error}");
}

#[test]
fn an_error_that_cannot_cross_threads_keeps_its_causes() {
    let error = runner(failing)
        .active_profiles(["local"])
        .start()
        .unwrap_err();
    let causes = std::iter::successors(error.source(), |&it| it.source());
    assert_eq!(causes.last().unwrap().to_string(), "no inodes");
}
