//! The same beans, as the users of each container write them.

use crate::{BEANS, configuration, each_bean, each_input, structs};

/// A way to wire the beans.
#[derive(Clone, Copy, PartialEq)]
pub enum Contestant {
    Hand,
    Shaku,
    Dill,
    Springtime,
    Beanbed,
}

impl Contestant {
    /// In the order of the tables, which is that of the variants.
    pub const ALL: [Self; 5] = [
        Self::Hand,
        Self::Shaku,
        Self::Dill,
        Self::Springtime,
        Self::Beanbed,
    ];

    /// Its name in a table.
    pub fn label(self) -> &'static str {
        match self {
            Self::Hand => "wired by hand",
            Self::Shaku => "shaku 0.6.3",
            Self::Dill => "dill 0.17.2",
            Self::Springtime => "springtime-di 1.0.4",
            Self::Beanbed => "beanbed",
        }
    }

    /// The name of its module and of its program.
    pub fn id(self) -> &'static str {
        match self {
            Self::Hand => "by_hand",
            Self::Shaku => "with_shaku",
            Self::Dill => "with_dill",
            Self::Springtime => "with_springtime",
            Self::Beanbed => "with_beanbed",
        }
    }

    /// A program that starts the beans, and does no more. Warnings are off, since printing a
    /// hundred of them would count as compile time.
    pub fn program(self) -> String {
        let main = "fn main() { std::hint::black_box(start()); }";
        format!(
            "#![allow(warnings)]\n#![recursion_limit = \"1024\"]\n{}{main}\n",
            self.start()
        )
    }

    /// A module with `start`, `look_up_all` and `addresses`. The last gives the address of each
    /// bean as it is looked up, with those of the inputs it holds.
    pub fn module(self) -> String {
        let look_ups = each_bean(|i| {
            let bean = self.look_up(i, "std::hint::black_box(&mut *container)");
            format!("std::hint::black_box({bean});")
        });
        let addresses = each_bean(|i| {
            let bean = self.look_up(i, "container");
            let inputs = each_input(i, |field, _| format!("Arc::as_ptr(&bean.{field}).addr()"));
            format!(
                "{{ let any: Arc<dyn std::any::Any + Send + Sync> = {bean};
                    let bean = any.downcast::<B{i}>().unwrap();
                    (Arc::as_ptr(&bean).addr(), vec![{inputs}]) }},"
            )
        });
        format!(
            "pub mod {id} {{ {start}
                pub fn look_up_all(container: &mut Container) {{ {look_ups} }}
                pub fn addresses(container: &mut Container) -> Vec<(usize, Vec<usize>)> {{
                    vec![{addresses}]
                }}
            }}\n",
            id = self.id(),
            start = self.start(),
        )
    }

    /// The beans, and `start`. That ends by looking up the last bean, which needs all the others,
    /// because dill and springtime-di build nothing until they are asked.
    fn start(self) -> String {
        let (declarations, container, creation) = self.container();
        let last = self.look_up(BEANS - 1, "container");
        format!(
            "{declarations}
            pub type Container = {container};
            #[allow(unused_mut)]
            pub fn start() -> Container {{
                let mut container = {creation};
                std::hint::black_box({last});
                container
            }}\n"
        )
    }

    /// The declarations, the container's type, and an expression that makes one.
    fn container(self) -> (String, &'static str, String) {
        let arc = |j| format!("Arc<B{j}>");
        match self {
            Self::Hand => {
                let fields = each_bean(|i| format!("pub b{i}: Arc<B{i}>,"));
                let steps = each_bean(|i| {
                    let inputs = each_input(i, |field, j| format!("{field}: b{j}.clone()"));
                    format!("let b{i} = Arc::new(B{i} {{ {inputs} }});")
                });
                let beans = each_bean(|i| format!("b{i},"));
                (
                    structs("", arc) + &format!("pub struct Beans {{ {fields} }}"),
                    "Beans",
                    format!("{{ {steps} Beans {{ {beans} }} }}"),
                )
            }
            // shaku injects nothing but trait objects.
            Self::Shaku => {
                let components = each_bean(|i| {
                    let fields = each_input(i, |field, j| {
                        format!("#[shaku(inject)] pub {field}: Arc<dyn I{j}>")
                    });
                    format!(
                        "pub trait I{i}: shaku::Interface {{}}
                        #[derive(shaku::Component)] #[shaku(interface = I{i})]
                        pub struct B{i} {{ {fields} }}
                        impl I{i} for B{i} {{}}"
                    )
                });
                let list = each_bean(|i| format!("B{i},"));
                (
                    format!(
                        "use std::sync::Arc;\n{components}
                        shaku::module! {{ pub App {{ components = [{list}], providers = [] }} }}"
                    ),
                    "App",
                    "App::builder().build()".to_owned(),
                )
            }
            Self::Dill => {
                let additions = each_bean(|i| format!(".add::<B{i}>()"));
                (
                    structs("#[dill::component] #[dill::scope(dill::Singleton)]", arc),
                    "dill::Catalog",
                    format!("dill::Catalog::builder(){additions}.build()"),
                )
            }
            Self::Springtime => (
                "use springtime_di::factory::*;\nuse springtime_di::instance_provider::*;\n"
                    .to_owned()
                    + &structs("#[derive(springtime_di::Component)]", arc),
                "ComponentFactory",
                "ComponentFactoryBuilder::new().unwrap().build()".to_owned(),
            ),
            Self::Beanbed => (
                structs("", arc) + &configuration(|_| String::new(), arc),
                "ApplicationContext",
                "ContextRunner::new().configuration(app).start().unwrap()".to_owned(),
            ),
        }
    }

    /// An expression that gives bean `i` as an `Arc` of its own.
    fn look_up(self, i: usize, container: &str) -> String {
        match self {
            Self::Hand => format!("{container}.b{i}.clone()"),
            Self::Shaku => {
                format!(
                    "{{ use shaku::HasComponent; let bean: Arc<dyn I{i}> = {container}.resolve(); bean }}"
                )
            }
            Self::Dill => format!("{container}.get_one::<B{i}>().unwrap()"),
            Self::Springtime => format!("{container}.primary_instance_typed::<B{i}>().unwrap()"),
            Self::Beanbed => format!("{container}.bean::<B{i}>()"),
        }
    }
}
