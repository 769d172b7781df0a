use super::*;

fn bracketed(expr: &Expr) -> String {
    match &expr.kind {
        Kind::Number(number) => number.value.to_string(),
        Kind::Name(name) => name.text.clone(),
        Kind::Call(name, arguments) => {
            format!("{}[{}]", name.folded(), arguments.iter().map(bracketed).collect::<Vec<_>>().join(", "))
        }
        Kind::Text(text) => format!("{text:?}"),
        Kind::List(entries) => format!("<{}>", entries.iter().map(bracketed).collect::<Vec<_>>().join(", ")),
        Kind::Index(list, index) => format!("({} at {})", bracketed(list), bracketed(index)),
        Kind::Where(inner) => format!("{{{} with {}}}", bracketed(&inner.body), inner.definitions.len()),
        Kind::Negate(operand) => format!("(-{})", bracketed(operand)),
        Kind::Binary(operator, left, right) => {
            let sign = match operator {
                Operator::Add => "+",
                Operator::Subtract => "-",
                Operator::Multiply => "*",
                Operator::Divide => "/",
                Operator::Power => "^",
                Operator::Cons => ":",
                Operator::Append => "++",
                Operator::Remainder => "%",
                Operator::Compare(comparison) => &format!("{comparison:?}"),
            };
            format!("({} {sign} {})", bracketed(left), bracketed(right))
        }
    }
}

#[test]
fn operators_bind_as_documented() {
    for (text, wanted) in [
        ("1 - 2 - 3*4/5", "((1 - 2) - ((3 * 4) / 5))"),
        ("-x^2^-y*3", "((-(x ^ (2 ^ (-y)))) * 3)"),
        ("p ++ 1 : a + b : c", "(p ++ (1 : ((a + b) : c)))"),
        ("2*(a where a = b\n b = 1;) + 1", "((2 * {a with 2}) + 1)"),
        ("1/2x", "((1 / 2) * x)"),
        ("0 : a + 1 <= b % 2*c", "(0 : ((a + 1) AtMost ((b % 2) * c)))"),
        ("-[a, b][k][0]^n! != 2", "((-(((<a, b> at k) at 0) ^ factorial[n])) Unequal 2)"),
        ("k = 2; y = k*a where a = 3", "y"),
        ("a = 0 : y\n y = k*a\n k = 2", "y"),
        ("k = 2\n f(t) = k*t", "f[x]"),
        ("a = 1; b = 2\n a + b", "(a + b)"),
        ("2x² − 3·π×x**2", "((2 * (x ^ 2)) - ((3 * pi) * (x ^ 2)))"),
        ("x(1 - x)^2", "(x * ((1 - x) ^ 2))"),
        ("2EXP(x)(1+x)⁻¹", "((2 * exp[x]) * ((1 + x) ^ (-1)))"),
        ("2e - 2e-1 + .5", "(((2 * e) - 0.2) + 0.5)"),
        ("√x + w″ + curve.decay(macro1)", "((sqrt[x] + diff[diff[w]]) + curve.decay[macro1])"),
    ] {
        assert_eq!(bracketed(&parse(text).unwrap().body), wanted);
    }
}

#[test]
fn a_new_line_ends_a_definition_unless_an_operator_continues_it() {
    let formula = parse("y # out\r\nwhere\n y = a +\n b\n  - 1\n f(a, b_2) = a; w2 = 2;\n").unwrap();
    let [y, f, w2] = &formula.definitions[..] else { panic!("{formula:?}") };
    assert_eq!(bracketed(&y.body), "((a + b) - 1)");
    assert_eq!((f.parameters[1].text.as_str(), w2.name.text.as_str()), ("b_2", "w2"));
}

#[test]
fn a_product_that_follows_a_power_or_a_quotient_is_pointed_out() {
    for (text, read, other) in [
        ("1 + e^-5x", "`(e^-5)*x`", "`e^(-5x)`"),
        ("(1 - u)/2x", "`((1 - u)/2)*x`", "`(1 - u)/(2x)`"),
        ("1/x^2(1 - x)", "`(1/x^2)*(1 - x)`", "`1/(x^2(1 - x))`"),
        ("√2x", "`(√2)*x`", "`√(2x)`"),
    ] {
        let [warning] = &parse(text).unwrap().warnings[..] else { panic!("{text}") };
        assert!(warning.message.ends_with(read) && warning.to_string().ends_with(other), "{warning}");
    }
    for text in ["2x^2 + 3x", "(1/2)x", "1/2*x", "e^(-5x)", "x²y", "sin(x/2)cos(x)", "1/(2x)"] {
        assert_eq!(parse(text).unwrap().warnings, [], "{text}");
    }
}

#[test]
fn literals_are_kept_exactly() {
    let Kind::Number(number) = parse("12.50e-3").unwrap().body.kind else { panic!() };
    assert_eq!((number.digits.as_str(), number.exponent), ("1250", -5));
}

#[test]
fn errors_point_at_the_place() {
    for (text, place, words) in [
        ("1 + exp(x", "(", "never closed"),
        ("2 3", "3", "expected an operator"),
        ("é + {x}", "{", "round brackets"),
        ("a = 1; b = 2", "b", "which definition"),
        ("y^2 = x", "=", "only a name"),
        ("y' = y", "'", "integrate it"),
        ("if(x = 0, 1, 2)", "=", "`==`"),
        ("0 < x < 1", "<", "multiply them"),
        ("[1, 2", "[", "add a `]`"),
        ("a where a = 1; a = 2", "a", "twice"),
        ("a where a = 1 b = 2", "=", "between definitions"),
        ("1e999999999999", "1e999999999999", "out of range"),
        (" # nothing", "", "empty"),
    ] {
        let error = parse(text).unwrap_err();
        assert_eq!(&text[error.span.clone()], place, "{text}");
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
    let shown = parse("y where\ny = π @ 2").unwrap_err().to_string();
    assert_eq!(shown, "`@` is not part of the language\n  line 2: y = π @ 2\n                ^");
}

#[test]
fn deep_and_long_texts_are_refused_on_a_small_stack() {
    let refuse = || {
        for piece in ["(", "-", "1+", "1:", "x^", "f(", "√", "x²", "x'", "[", "x[", "x!"] {
            assert!(parse(&format!("{}1", piece.repeat(3000))).unwrap_err().message.contains("deep"));
        }
        assert!(parse(&"π".repeat(MAX_LENGTH)).unwrap_err().message.contains("limit"));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(refuse).unwrap().join().unwrap();
}
