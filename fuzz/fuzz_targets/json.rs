//! What both beanbed and serde_json read, they read alike.
#![no_main]

use serde_json::Value;

/// serde_json rounds long numbers in its own way.
fn is_alike(ours: &Value, theirs: &Value) -> bool {
    match (ours, theirs) {
        (Value::Number(a), Value::Number(b)) => {
            let (a, b) = (a.as_f64().unwrap(), b.as_f64().unwrap());
            (a - b).abs() <= a.abs() * 1e-12 + f64::MIN_POSITIVE
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_alike(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| is_alike(a, b))
        }
        _ => ours == theirs,
    }
}

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    drop(beanbed_fuzz::read("application.json", content));
    let ours = beanbed_fuzz::read("a.json", content);
    if let (Some(ours), Ok(theirs)) = (ours, serde_json::from_slice::<Value>(content))
        && !theirs.to_string().contains("${")
    {
        assert!(is_alike(&ours, &theirs), "{ours} is not {theirs}");
    }
});
