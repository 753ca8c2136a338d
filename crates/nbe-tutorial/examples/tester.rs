//! Runs the whole tester on our own backend.

fn main() -> std::io::Result<()> {
    let campaign = nbe_difftest::Campaign::new(vec![nbe_tutorial::backend()]);
    let report = campaign.seed(1).cases(5000).run();
    println!("{report}");
    if !report.findings().is_empty() {
        report.write("findings".as_ref())?;
        std::process::exit(1);
    }
    Ok(())
}
