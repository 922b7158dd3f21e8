//! No name of the user's collides with generated code. This file has only to compile and pass.

/// Uses all that the macros can generate, where each of their identifiers is such an item.
macro_rules! beside {
    ($module:ident: $($item:tt)*) => {
        #[allow(dead_code, non_snake_case, non_upper_case_globals)]
        mod $module {
            ::in_house::for_each_generated_name! { $($item)* }

            pub(super) trait MyTrait: ::std::marker::Send + ::std::marker::Sync {}
            impl MyTrait for u8 {}

            #[::beanbed::configuration(import(my_import))]
            #[::beanbed::profile("!never")]
            #[::beanbed::property_source("optional:absent.properties")]
            mod my_app {
                use ::beanbed::{bean, value};

                use super::MyTrait;

                ::in_house::for_each_generated_name! { $($item)* }

                #[bean(provides(dyn MyTrait), destroy = my_close, primary)]
                #[::beanbed::conditional_on_property("absent", match_if_missing)]
                #[::beanbed::conditional_on_missing_bean]
                fn my_byte(#[cfg(test)] _: &u16, #[value("${my.byte:7}")] my_byte: u8) -> u8 {
                    my_byte
                }

                fn my_close(_: &u8) {}

                fn my_unused() -> u8 {
                    0
                }

                #[bean(destroy = async |_| ())]
                async fn my_word(#[::beanbed::qualifier("my_number")] my_number: &u16) -> u32 {
                    (*my_number).into()
                }

                #[bean(task)]
                async fn my_task(_: &u8) {}

                #[bean(hosted)]
                #[::beanbed::profile("never")]
                fn my_server(#[value("${my.port:0}")] my_port: i16) -> i16 {
                    my_port
                }

                #[::beanbed::configuration]
                mod my_nested {
                    #[::beanbed::dynamic_property("my.key")]
                    fn my_key() -> i8 {
                        1
                    }
                }
            }

            #[::beanbed::configuration(lazy)]
            mod my_import {
                #[::beanbed::bean]
                fn my_number() -> u16 {
                    8
                }
            }

            #[::beanbed::context_configuration(my_app)]
            #[::beanbed::test_env("MY_VARIABLE" = 1, "MY_OTHER" = None)]
            #[::beanbed::allow_warnings(unread_property)]
            #[::beanbed::test_runtime]
            mod my_tests {
                ::in_house::for_each_generated_name! { $($item)* }

                #[::beanbed::test_properties("my.byte" = 9, inherit = false)]
                #[::beanbed::dirties_context]
                #[test]
                fn my_sync(my_byte: &u8, #[::beanbed::value("${my.key}")] my_key: i8) {
                    assert!((*my_byte, my_key) == (9, 1));
                }

                #[::tokio::test(crate = "::tokio")]
                #[should_panic(expected = "8")]
                async fn my_async(my_word: &u32) {
                    panic!("{my_word}");
                }

                #[::serial_test::serial(identifiers)]
                #[::in_house::check]
                fn my_candidate() {
                    assert!(::std::env::var("MY_VARIABLE").is_ok());
                }

                #[::rstest::rstest]
                #[::tokio::test(crate = "::tokio")]
                async fn my_rstest(
                    #[from(::beanbed::prelude::autowired)] my_byte: ::std::sync::Arc<u8>,
                ) {
                    assert!(*my_byte == 7);
                }
            }
        }
    };
}

beside!(functions: pub(crate) fn NAME() {});
beside!(constants: pub(crate) const NAME: () = (););
beside!(modules: pub(crate) mod NAME {});
