//! Markdown output.

/// Prints a heading and a note on the method.
pub fn section(title: &str, method: &str) {
    println!("\n## {title}\n\n{method}");
}

/// Starts a table.
pub fn header(columns: &[&str]) {
    println!("\n| {} |", columns.join(" | "));
    println!("|---|{}", "--:|".repeat(columns.len() - 1));
}

/// Adds to the table.
pub fn row(label: &str, cells: &[String]) {
    println!("| {label} | {} |", cells.join(" | "));
}

/// Prints a table of ratios, each with the most that it should be.
pub fn targets(ratios: &[(&str, f64, f64)]) {
    header(&["ratio", "measured", "target", "met"]);
    for &(label, ratio, most) in ratios {
        let met = verdict(ratio <= most);
        row(label, &[format!("{ratio:.3}"), format!("≤ {most}"), met]);
    }
}

/// Whether a target is met.
pub fn verdict(is_met: bool) -> String {
    if is_met { "yes" } else { "**no**" }.to_owned()
}

/// Three significant digits, in the unit that suits.
pub fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        1.0.. => (seconds, "s"),
        1e-3.. => (seconds * 1e3, "ms"),
        1e-6.. => (seconds * 1e6, "µs"),
        _ => (seconds * 1e9, "ns"),
    };
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}
