//! `series`, `derive`, `curve` and `wkb`, as a script would call them.

use std::process::Command;

/// The exit status, the output and the errors.
fn ouro(arguments: &[&str]) -> (i32, String, String) {
    let done = Command::new(env!("CARGO_BIN_EXE_ouro")).args(arguments).output().unwrap();
    (
        done.status.code().unwrap(),
        String::from_utf8(done.stdout).unwrap(),
        String::from_utf8(done.stderr).unwrap(),
    )
}

#[test]
fn results_go_to_standard_output() {
    for (arguments, wanted) in [
        (&["series", "-x + exp(x)", "--terms", "3"][..], "1\n0\n1/2\n"),
        (&["derive", "--at", "-1/2", "--terms", "3", "x^3"], "-1/8\n3/4\n-3\n"),
        (&["curve", "lambert", "--points", "2"], "x,y\n0,0\n1,0.5671432904\n"),
        (
            &["wkb", "x", "--at", "1", "--terms", "2"],
            "n,s0_slope,u_slope,v_slope\n0,1,-1/4,-5/32\n1,0,-15/64,-1105/2048\n",
        ),
    ] {
        assert_eq!(ouro(arguments), (0, wanted.into(), String::new()));
    }
    assert!(ouro(&["curve", "--list"]).1.lines().any(|line| line.starts_with("airy ")));
}

#[test]
fn a_refusal_prints_no_results() {
    for (arguments, status, words) in [
        (&["series", "w where w = 1 : w'"][..], 1, "needs its own next term"),
        (&["derive", "x", "--at", "y"], 1, "--at: unknown name `y`"),
        (&["curve", "1/(x - 0.3)"], 1, "x = 0.3"),
        (&["series", "x", "--terms", "10001"], 2, "10000"),
        (&["curve", "x", "--points", "1"], 2, "--points"),
    ] {
        let (got, output, errors) = ouro(arguments);
        assert!(got == status && output.is_empty() && errors.contains(words), "{arguments:?}: {errors}");
    }
}

#[test]
fn a_plot_follows_the_curve_and_keeps_the_formula_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plot.svg");
    let plot = |formula| ouro(&["curve", formula, "--plot", path.to_str().unwrap()]).0;
    assert_eq!(plot("x^2 # <script>&\u{1}"), 0);
    assert_eq!(plot("1/x"), 1);
    let svg = std::fs::read_to_string(&path).unwrap();
    assert!(svg.contains("x^2 # &lt;script&gt;&amp;</title>") && !svg.contains("<script"));

    let points = svg.split("points='").nth(1).unwrap().split('\'').next().unwrap();
    let numbers: Vec<f64> = points.split([' ', ',']).map(|number| number.parse().unwrap()).collect();
    let share = |point: &[f64], axis: usize| {
        (point[axis] - numbers[axis]) / (numbers[numbers.len() - 2 + axis] - numbers[axis])
    };
    assert!(
        numbers.len() > 200
            && numbers.chunks(2).all(|point| (share(point, 0).powi(2) - share(point, 1)).abs() < 1e-3)
    );
}
