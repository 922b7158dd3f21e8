//! An annotation of your own, with its condition, and a second one composed of it.

use beanbed::prelude::*;

/// The bean is for this region. Several on one bean mean any of them.
struct Region(&'static str);

impl Annotation for Region {
    fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
        vec![Box::new(Conditional::new(RegionCondition))]
    }
}

struct RegionCondition;

impl Condition for RegionCondition {
    fn matches(&self, context: &ConditionContext<'_>, on: &Metadata) -> Result<bool, BoxError> {
        let here: String = context.environment().required_property("region")?;
        Ok(on.annotations::<Region>().any(|region| region.0 == here))
    }
}

/// In production, in Germany or France.
struct LiveInEurope;

impl Annotation for LiveInEurope {
    fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
        vec![
            Box::new(Profile::new(["prod"])),
            Box::new(Region("de")),
            Box::new(Region("fr")),
        ]
    }
}

struct SalesTax;
struct CookieBanner;

#[configuration]
mod shop {
    use super::*;

    #[bean]
    #[annotate(Region("us"))]
    fn sales_tax() -> SalesTax {
        SalesTax
    }

    #[bean]
    #[annotate(LiveInEurope)]
    fn cookie_banner() -> CookieBanner {
        CookieBanner
    }
}

fn main() -> Result<(), beanbed::Error> {
    for (profile, region) in [("prod", "us"), ("prod", "fr"), ("dev", "fr")] {
        let context = ContextRunner::new()
            .configuration(shop)
            .active_profiles([profile])
            .property("region", region)
            .start()?;
        println!("{profile} in {region}: {:?}", context.bean_names());
    }
    Ok(())
}
