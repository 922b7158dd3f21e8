//! Makes the draft of a value, of a list and of a map.

use std::cell::RefCell;

use crate::environment::bind::draft::Draft;
use crate::environment::bind::error::{BindError, Kind};
use crate::environment::bind::fields::relaxed;
use crate::environment::bind::input::Outcome;
use crate::environment::bind::map::next_name;
use crate::environment::bind::node::Node;
use crate::environment::bind::shape::Shape;
use crate::environment::bind::trial::Verdict;
use crate::environment::scalar;

/// Tries a draft in one place, with all around it that the type needs to get there.
pub(super) type Offer<'o> = &'o dyn Fn(Draft) -> Verdict;

/// The name of no field and no variant.
pub(super) const NO_NAME: &str = "\0";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    /// Only what the type requires. Trials carry that along, so it must stay small.
    Sketch,
    Full,
}

pub(super) struct Resolver<'s, 'e> {
    root: Node<'s, 'e>,
    pub(super) prefers_text: bool,
    /// What was refused on the way, and where. serde's own error will not say where.
    refusals: RefCell<Vec<(BindError, Node<'s, 'e>)>>,
}

impl<'s, 'e> Resolver<'s, 'e> {
    pub(super) fn new(root: &Node<'s, 'e>, prefers_text: bool) -> Self {
        Self {
            root: root.clone(),
            prefers_text,
            refusals: RefCell::default(),
        }
    }

    pub(super) fn value(
        &self,
        node: &Node<'s, 'e>,
        offer: Offer<'_>,
        detail: Detail,
    ) -> Outcome<Draft> {
        let offer: Offer<'_> = &focused(offer);
        let probed = offer(Draft::Probe);
        let readers: Vec<_> = probed.readers().map(|(expected, _)| expected).collect();
        if readers.is_empty() || takes_anything(&readers) {
            return node.as_written();
        }
        if let Some(above) = node.above_null()
            && offer(Draft::Null).refusals(Kind::Null).count() < readers.len()
        {
            node.note(None);
            return match above {
                0 => Ok(Draft::Null),
                _ => self.value(
                    &node.with_only(node.entries[..above].to_vec()),
                    offer,
                    detail,
                ),
            };
        }
        let shape = shape_after(&probed, offer);
        let has_only_strays = node.own().is_some()
            && node
                .below()
                .all(|it| it.is_ambient() && it.index().is_none());
        // A type that takes either text or a list splits the text itself, if it wants to.
        let wants_text = || node.is_scalar() && takes(offer, Draft::text(NO_NAME));
        match shape {
            Shape::Choice(variants) if shape != Shape::DURATION => {
                self.variant(node, variants, offer, detail)
            }
            Shape::Scalar if node.own().is_some() => self.scalar(node, offer, detail),
            Shape::List if node.fits(shape) && !wants_text() => self.list(node, offer, detail),
            Shape::Map | Shape::HiddenStruct | Shape::Struct(_)
                if node.below().next().is_some() =>
            {
                self.table(node, &readers, offer, detail)
            }
            _ if node.is_scalar() || has_only_strays => self.scalar(node, offer, detail),
            _ if node.has_items() => self.list(node, offer, detail),
            _ => self.table(node, &readers, offer, detail),
        }
    }

    pub(super) fn list(
        &self,
        node: &Node<'s, 'e>,
        offer: Offer<'_>,
        detail: Detail,
    ) -> Outcome<Draft> {
        const LONGEST_TUPLE: usize = 32;
        let is_tuple = offer(Draft::List([].into())).refusals(Kind::List).count()
            == offer(Draft::Probe).readers().count();
        let count = match detail {
            Detail::Sketch if is_tuple => LONGEST_TUPLE,
            Detail::Sketch => 1,
            Detail::Full => usize::MAX,
        };
        let (mut items, mut before) = (Vec::new(), Vec::new());
        for item in node.items()?.take(count) {
            let offer = |draft| offer(Draft::List([&before[..], &[draft]].concat().into()));
            let draft = self.value(&item, &offer, detail)?;
            if is_tuple && before.len() < LONGEST_TUPLE {
                before.push(draft.clone());
            }
            items.push(draft);
        }
        Ok(Draft::List(items.into()))
    }

    fn table(
        &self,
        node: &Node<'s, 'e>,
        readers: &[&str],
        offer: Offer<'_>,
        detail: Detail,
    ) -> Outcome<Draft> {
        node.enter(Shape::Map)
            .or_else(|error| node.is_absent().then_some(()).ok_or(error))?;
        let entries = match readers {
            ["a map"] if detail == Detail::Full => {
                self.map(node, &|entry| offer(Draft::Table([entry].into())))?
            }
            _ => self.structure(node, offer, detail)?,
        };
        let draft = Draft::Table(entries.into());
        if detail == Detail::Full {
            let refusals: Vec<_> = offer(Draft::Table([].into()))
                .refusals(Kind::Table)
                .cloned()
                .collect();
            if refusals.len() == readers.len() {
                self.refused(refusals, node);
            }
        }
        Ok(draft)
    }

    pub(super) fn map(
        &self,
        node: &Node<'s, 'e>,
        offer: &dyn Fn((Draft, Draft)) -> Verdict,
    ) -> Outcome<Vec<(Draft, Draft)>> {
        let of_no_name = offer((Draft::text(NO_NAME), Draft::Probe));
        let refuses_text = of_no_name.readers().next().is_none()
            && of_no_name.refusals(Kind::Text).next().is_some();
        let key = |name: &str| match scalar::boolean(name) {
            _ if refuses_text && scalar::is_plain_number(name) => Draft::number(name),
            Some(flag) if refuses_text => Draft::Bool(flag),
            _ => Draft::text(relaxed(name, of_no_name.variants().unwrap_or_default())),
        };
        let ask = |(found, guess)| {
            let key = key(&next_name(found, guess)?.0);
            let offer = |value| offer((key.clone(), value));
            offer(Draft::Probe).readers().next().map(|_| shape(&offer))
        };
        let mut names = node
            .below()
            .flat_map(|it| [Shape::Any, Shape::Scalar].map(|guess| (it, guess)));
        let entry = |(name, child): (String, Node<'s, 'e>)| {
            let key = key(&name);
            let value = self.value(&child, &|value| offer((key.clone(), value)), Detail::Full)?;
            Ok((key, value))
        };
        node.pairs(names.find_map(ask).unwrap_or(Shape::Any))
            .map(entry)
            .collect()
    }

    fn variant(
        &self,
        node: &Node<'s, 'e>,
        variants: &'static [&'static str],
        offer: Offer<'_>,
        detail: Detail,
    ) -> Outcome<Draft> {
        let (name, content) = node
            .variant(variants)
            .map_err(|error| node.explain(error, "an enum"))?;
        if content.is_absent() {
            return self.scalar(node, offer, detail);
        }
        let tagged = |content| Draft::Table([(Draft::text(&name), content)].into());
        Ok(tagged(self.value(
            &content,
            &|draft| offer(tagged(draft)),
            detail,
        )?))
    }

    pub(super) fn refused(&self, errors: impl IntoIterator<Item = BindError>, node: &Node<'s, 'e>) {
        let placed = errors.into_iter().map(|error| (error, node.clone()));
        self.refusals.borrow_mut().extend(placed);
    }

    /// Makes a draft, and forgets what was refused in it if the type copes with that.
    pub(super) fn forgiving(
        &self,
        make: &dyn Fn() -> Outcome<Draft>,
        copes: &dyn Fn(&Draft) -> bool,
    ) -> Outcome<Draft> {
        let known = self.refusals.borrow().len();
        let draft = make()?;
        if self.refusals.borrow().len() > known && copes(&draft) {
            self.refusals.borrow_mut().truncate(known);
        }
        Ok(draft)
    }

    /// Fails with the key and the origin of what the final trial raised, if they are known.
    pub(super) fn blame(&self, verdict: &Verdict) -> Outcome<()> {
        let raised: std::collections::HashSet<_> =
            verdict.errors.iter().map(BindError::to_string).collect();
        let refusals = self.refusals.borrow();
        let mut causes = refusals
            .iter()
            .filter(|(error, _)| raised.contains(&error.to_string()));
        let is_bad_value = |error: &BindError| !matches!(error, BindError::MissingField(_));
        let cause = causes.clone().find(|(error, _)| is_bad_value(error));
        // What the root lacks is worded by the caller, who knows the type's name.
        let lack = || causes.find(|(_, node)| !verdict.is_accepted && node.path != self.root.path);
        match cause.or_else(lack) {
            Some((error, node)) => Err(node.explain_hidden(error.clone()).into()),
            None => Ok(()),
        }
    }
}

/// `offer`, without the errors that are raised on the way, as by the variants that an untagged
/// enum beside it passes over.
fn focused(offer: Offer<'_>) -> impl Fn(Draft) -> Verdict {
    let on_the_way = offer(Draft::Probe).errors_before_probe();
    move |draft| {
        let mut verdict = offer(draft);
        verdict.errors.drain(..on_the_way.min(verdict.errors.len()));
        verdict
    }
}

fn takes(offer: Offer<'_>, draft: Draft) -> bool {
    let kind = draft.kind();
    offer(draft).refusals(kind).next().is_none()
}

/// Such as `serde_json::Value`.
fn takes_anything(readers: &[&str]) -> bool {
    matches!(readers, [expected] if expected.starts_with("any "))
}

/// The shape of the type that gets what is offered.
pub(super) fn shape(offer: Offer<'_>) -> Shape {
    let offer = focused(offer);
    shape_after(&offer(Draft::Probe), &offer)
}

/// As [`shape`], where `offer` is focused and has been `probed` already.
fn shape_after(probed: &Verdict, offer: Offer<'_>) -> Shape {
    match *probed.readers().collect::<Vec<_>>() {
        [(_, shape)] if shape != Shape::Any => shape,
        [("struct Duration", _)] => Shape::DURATION,
        [("string or map", _)] => offer(Draft::text(NO_NAME))
            .variants()
            .map_or(Shape::Any, Shape::Choice),
        [(expected, _)] if takes_anything(&[expected]) || probed.has_custom_error() => Shape::Any,
        [_] if takes(offer, Draft::Table([].into())) => Shape::HiddenStruct,
        [_] if takes(offer, Draft::List([Draft::Probe].into())) => Shape::List,
        [_] => Shape::Scalar,
        _ => Shape::Any,
    }
}
