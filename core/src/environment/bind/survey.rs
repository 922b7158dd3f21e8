//! Finds the entries that a type has a use for, without making a value of it.
//!
//! A binding would not do: it stops at the first key that is missing, and it passes over what a
//! higher source overrides.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::binding::Binding;
use super::error::BindError;
use super::hidden;
use super::input::{Child, Entries, Input, Items, Outcome, Table};
use super::node::{Node, is_read_by};
use super::session::{Claims, Session};
use super::shape::Shape;
use super::trial::{Route, Target, Turn};
use crate::environment::key;
use crate::environment::properties::Properties;
use crate::environment::source::Found;

pub(in crate::environment) fn survey(properties: &Properties, key: &str, target: Target) -> Claims {
    let mut session = Session::new(properties);
    session.claims = Some(RefCell::default());
    let root = Node::root(&session, key, properties.under(key));
    visit(&Binding::new(root, Route::to_root(target)));
    let mut claims = session.claims.take().unwrap_or_default().into_inner();
    let read = session.reads.take().values;
    claims.keys.extend(read.into_iter().map(|(key, _)| key));
    claims
}

fn visit<'s, 'e: 's>(binding: &Binding<'s, 'e>) {
    let Binding { node, route, .. } = binding;
    let listener = Rc::new(Listener::default());
    route.offer(listener.clone());
    let Some(request) = listener.0.get() else {
        return;
    };
    if node.is_piece || node.check_depth().is_err() {
        return;
    }
    node.note(None);
    let claim = |wanted: &dyn Fn(&Found<'e>) -> bool| {
        node.session
            .claim(node.entries.iter().copied().filter(wanted));
    };
    match request {
        Request::Other(Shape::Any) => {
            for node in from_each_source_down(node) {
                drop(hidden::whole(&node, route));
            }
        }
        Request::Other(shape) => claim(&|&found| is_read_by(found, shape)),
        Request::Items(length) => {
            claim(&Found::is_leaf);
            for node in each_source(node) {
                visit_items(binding, &node, length.is_some());
            }
        }
        Request::Variant(variants) => {
            claim(&Found::is_leaf);
            for node in together_and_apart(node) {
                if let Ok((name, content)) = node.variant(variants) {
                    visit(&binding.then(Turn::Variant(name), content));
                }
            }
        }
        Request::Entries(table) => visit_table(binding, table),
    }
}

fn visit_items<'s, 'e: 's>(list: &Binding<'s, 'e>, node: &Node<'s, 'e>, is_tuple: bool) {
    let mut before: Vec<Child<'s>> = Vec::new();
    for item in node.items().into_iter().flatten() {
        let item = list.then(Turn::Item(before.clone()), item);
        visit(&item);
        if is_tuple {
            before.push(Rc::new(item));
        }
    }
}

fn visit_table<'s, 'e: 's>(binding: &Binding<'s, 'e>, table: Table) {
    let Binding { node, route, .. } = binding;
    let children: Vec<_> = match table.fields {
        Some(fields) => {
            if let Some(claims) = &node.session.claims {
                let keys = fields.iter().map(|field| key::child(&node.path, field));
                claims.borrow_mut().keys.extend(keys);
            }
            let nodes = match table.is_tag_and_content {
                true => together_and_apart(node),
                false => vec![node.clone()],
            };
            let fields_of = |node| Binding::new(node, route.clone()).fields(table, fields);
            nodes.into_iter().flat_map(fields_of).collect()
        }
        None if binding.hides_fields(table.reader) => {
            let mut visible =
                from_each_source_down(node).map(|it| hidden::visible_fields(&it, route));
            let of_all_sources = visible.next().unwrap_or_default();
            visible.for_each(drop);
            let fields = of_all_sources.into_iter();
            fields.map(|named| binding.field(named, None)).collect()
        }
        None => binding.values(table.reader).collect(),
    };
    for (_, child) in children {
        visit(&child);
    }
}

fn each_source<'s, 'e>(node: &Node<'s, 'e>) -> Vec<Node<'s, 'e>> {
    let sources = node.entries.chunk_by(Found::is_beside);
    sources.map(|it| node.with_only(it.to_vec())).collect()
}

fn together_and_apart<'s, 'e>(node: &Node<'s, 'e>) -> Vec<Node<'s, 'e>> {
    let mut nodes = each_source(node);
    if nodes.len() > 1 {
        nodes.push(node.clone());
    }
    nodes
}

/// The node as it would be if each of its sources were the highest.
fn from_each_source_down<'s, 'e>(node: &Node<'s, 'e>) -> impl Iterator<Item = Node<'s, 'e>> {
    let mut start = 0;
    node.entries.chunk_by(Found::is_beside).map(move |source| {
        let from_here = node.with_only(node.entries[start..].to_vec());
        start += source.len();
        from_here
    })
}

#[derive(Clone, Copy)]
enum Request {
    Items(Option<usize>),
    Entries(Table),
    Variant(&'static [&'static str]),
    Other(Shape),
}

/// Hears what a type asks for, and refuses it.
#[derive(Default)]
struct Listener(Cell<Option<Request>>);

impl Listener {
    fn hear(&self, request: Request) -> BindError {
        self.0.set(Some(request));
        BindError::Shape(Shape::Any)
    }
}

impl Input for Listener {
    fn items(&self, length: Option<usize>) -> Outcome<Items<'_>> {
        Err(self.hear(Request::Items(length)))
    }

    fn entries(&self, table: Table) -> Outcome<Entries<'_>> {
        Err(self.hear(Request::Entries(table)))
    }

    fn variant(&self, variants: &'static [&'static str]) -> Outcome<(String, Child<'_>)> {
        Err(self.hear(Request::Variant(variants)))
    }

    fn refuse(&self, shape: Shape) -> BindError {
        self.hear(Request::Other(shape))
    }
}
