//! Reading text: encodings, pieces, and what errors say.

mod declarations;
mod spellings;

use eunify::{Context, JsonLines, Script};

/// The JSON replies to an input that arrives in pieces of `piece` bytes.
fn replies(bytes: &[u8], piece: usize) -> String {
    let (mut context, mut script, mut json) = (Context::new(), Script::new(), Vec::new());
    let mut listener = JsonLines::new(&mut json);
    bytes.chunks(piece).for_each(|piece| _ = context.feed(&mut script, piece, &mut listener));
    let _ = context.finish(script, &[], &mut listener);
    String::from_utf8(json).unwrap()
}

const CLEAN: &str = "% café\ntheory ac +.\nset timeout 10.5.\nunify größe(Ä) + '𝔽.' =\n  größe(λ) + Y. /* . */\nequal a = .\nequal a = a.\n";

#[test]
fn a_file_reads_the_same_however_it_is_saved_or_cut() {
    let expected = replies(CLEAN.as_bytes(), usize::MAX);
    assert_eq!(expected.lines().count(), 3);
    assert!(
        expected.starts_with(r#"{"query":"unify","line":4,"solutions":[{"Ä":"λ","Y":"'𝔽.'"}]"#),
        "{expected}"
    );
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let windows = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    for saved in [
        CLEAN.into(),
        windows.clone().into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.replace(' ', "\u{a0}").into_bytes(),
        CLEAN.trim_end().into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        [b"% caf\xe9", CLEAN.trim_start_matches("% café").as_bytes()].concat(),
    ] {
        for piece in [1, 2, 3, 7, usize::MAX] {
            assert_eq!(replies(&saved, piece), expected, "{saved:?} in pieces of {piece}");
        }
    }
}

#[test]
fn an_error_names_its_cause_and_place() {
    for (text, cause, column) in [
        ("unify X = a", "full stop", 12),
        ("theory group +, -, 0. unify X = a − b.", "typographic minus", 35),
        ("Unify X = a.", "write `unify`", 1),
        ("solve X = a.", "no statement `solve`", 1),
        ("unify f(X) = f(X, Y).", "2 arguments here but 1 on line 1", 14),
        ("unify X + Y = a.", "until a theory names it", 9),
        ("unify g(X = a.", "expected `,` or `)`", 11),
        ("unify F(a) = a.", "is a variable", 7),
        ("unify X = 7.", "is not a term", 11),
        ("unify X = $s.", "has no definition", 11),
        ("unify X = 'a\n.", "quote is not closed", 11),
        ("/* open", "never closed", 1),
        ("theory ac +. unify 0*a = X.", "need a unit", 22),
        ("theory ac p. unify p(a) = X.", "two or more", 20),
        ("unify f^1000000000000(X) = Y.", "at most 16777216", 7),
        ("unify f(1000000000000 of X) = Y.", "at most 16777216 arguments", 7),
        ("theory ring +, *.", "no theory `ring`", 8),
        ("theory group +, 0.", "takes 3 symbols", 8),
        ("theory acu p, p.", "named twice", 15),
        ("theory acu +, 0 with exponent 3.", "applies to group, not to acu", 22),
        ("theory group +, -, 0 with homs h with involution i.", "at most one", 39),
        ("theory group +, -, 0 with homs h with relations h.", "needs `with commuting`", 39),
        ("theory xor +, 0 with commuting h with relations k - 1.", "unknown letter k", 49),
        ("theory xor +, 0 with commuting h with relations h, h + 1.", "imply 1 = 0", 8),
        (&format!("theory group +, -, 0 with exponent {}.", "9".repeat(2500)), "at most 8192 bits", 27),
        ("set minimal maybe.", "on or off", 5),
    ] {
        let error = Context::new().run(text).unwrap_err();
        assert!(error.message().contains(cause), "{text}: {error}");
        assert_eq!(
            error.place().map(|place| (place.line, place.column)),
            Some((1, column)),
            "{text}: {error}"
        );
    }
}

#[test]
fn an_error_changes_nothing_and_loses_nothing() {
    let text = "unify f(a, b) = g(.\ntheory acu f, a with exponent 2.\nunify X = f(a)\nunify Y = f(b, b, b).\nunify a(b) = Z.\n";
    let replies = replies(text.as_bytes(), usize::MAX);
    let statuses: Vec<&str> =
        replies.lines().map(|line| if line.contains("\"error\"") { "error" } else { "complete" }).collect();
    assert_eq!(statuses, ["error", "error", "error", "complete", "complete"], "{replies}");
    assert!(
        replies.contains(r#"{"line":3,"column":15,"status":"error","message":"the full stop"#),
        "{replies}"
    );
}

#[test]
fn quoted_text_is_escaped_in_json() {
    let reply: serde_json::Value = serde_json::from_str(&replies(b"unify X = '\"},\\\\\t'.", 5)).unwrap();
    assert_eq!(reply["solutions"][0]["X"], "'\"},\\\\\t'");
}

/// A space before a query keeps it from the reader of plain queries, and must change nothing but columns.
#[test]
fn plain_queries_and_their_faulty_variants_read_like_any_other() {
    let queries = [
        "unify g(f(X), p(a, Y, b)) = g(Z, p(_1,W)), X = a.",
        "match p(X, Y) = p(a, f(Y), b).",
        "reduce r : g(f(f(X)), p(a, f(b))).",
    ];
    let (mut random, mut lines) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..3000 {
        let mut line: Vec<char> = random.choice(queries).unwrap().chars().collect();
        for _ in 0..random.u8(..3) {
            let at = random.usize(..line.len() - 1);
            let inserted = random.choice("abfgpX_1é(),= +%".chars().collect::<Vec<_>>());
            line.splice(at..at + random.usize(..2), inserted.filter(|_| random.bool()));
        }
        lines.push(line.into_iter().collect::<String>());
    }
    let read = |indent: &str, piece| {
        let text =
            format!("theory ac p. rules r : f(f(X)) -> X.\n{indent}{}", lines.join(&format!("\n{indent}")));
        let without_column = |line| {
            let mut reply: serde_json::Value = serde_json::from_str(line).unwrap();
            reply.as_object_mut().unwrap().remove("column");
            reply
        };
        replies(text.as_bytes(), piece).lines().map(without_column).collect::<Vec<_>>()
    };
    let expected = read(" ", usize::MAX);
    assert!(expected.iter().filter(|reply| reply["status"] == "complete").count() > 1000);
    assert!(read("", usize::MAX) == expected && read("", 61) == expected);
}

/// The reader of plain queries keeps the leaves of names, which must go when the names or the store do.
#[test]
fn plain_queries_outlast_what_their_reader_remembers() {
    let nest = |depth: usize, leaf: &str| format!("{}{leaf}{}", "f(".repeat(depth), ")".repeat(depth));
    let mut lines: Vec<String> =
        (0..9000).map(|at| format!("unify g(X{at}, Y) = g(f(Y), X{}).", at / 2)).collect();
    let others = [
        "unify f^200000(Y) = f^200000(a).".into(),
        format!("unify {} = X0.", nest(200, "Y")),
        format!("unify p({}) = p(a, b).", ["Y"; 300].join(", ")),
        "unify h(b, Y) = h(Y).".into(),
        "unify h(a) = h(Y).".into(),
        "reset. theory ac p.".into(),
        "let $t = f(Y).".into(),
        "unify $t = f(a).".into(),
    ];
    others.into_iter().zip(1..).for_each(|(line, at)| lines.insert(at * 1000, line));
    let [plain, general] = ["\n", "\n "].map(|between| {
        let text = replies(format!("theory ac p.\n{}", lines.join(between)).as_bytes(), usize::MAX);
        text.lines().filter(|reply| !reply.contains("column")).map(str::to_owned).collect::<Vec<_>>()
    });
    assert!(plain.len() > 9000 && plain == general);
}

/// Long names keep a solution from the quick writer, and must change nothing else.
#[test]
fn solutions_are_written_alike_with_short_and_long_names() {
    let wide = |count| format!("g({})", vec!["abcdefghijklm"; count].join(", "));
    let mut queries = vec![
        "match p(f(#1), #2, #3, #4) = p(a, a, b, c, f(a), f(Y), h(p(a, b))).".to_owned(),
        "unify p(#1, #1, #2, a) = p(#3, #4, f(b)), #5 = h(#1).".to_owned(),
        "unify k(#1, #2, #3) = k(f^23(#4), f^24(#4), p(_1, #4)), p(#4, #5) = p(#6, #7).".to_owned(),
        "unify k(#1, #2) = k(f^25(#3), '\"').".to_owned(),
        format!("match k(#1, p(#2, #3, #4)) = k(f^250(a), p(a, b, c, d, {})).", wide(4)),
    ];
    // These end near the writer's last byte, before a variable that needs no binding.
    queries.extend(
        [66, 67].into_iter().flat_map(|count| (1..16).map(move |len| (count, len))).map(|(count, len)| {
            format!("unify #1 = k(w{}, {}), #2 = #2.", &wide(count)[1..], "c".repeat(len))
        }),
    );
    for query in queries {
        let [short, long] = ["X", "X_with_a_very_long_name"].map(|stem| {
            replies(format!("theory ac p. {}", query.replace('#', stem)).as_bytes(), usize::MAX)
                .replace(stem, "X")
        });
        assert!(short.contains(r#""status":"complete""#) && short == long, "{query}\n{short}\n{long}");
    }
}

/// The replies are those of the first release. A set of solutions may now be written another way.
#[test]
fn files_and_traces_of_the_first_release_open_whole() {
    let outline = |line: &str| {
        let mut reply: serde_json::Map<_, _> = serde_json::from_str(line).unwrap();
        reply.remove("warning");
        reply.entry("solutions").and_modify(|found| *found = found.as_array().unwrap().len().into());
        reply
    };
    for (text, expected) in [
        (include_str!("../released/trace.eu"), include_str!("../released/trace.jsonl")),
        (include_str!("../released/names.eu"), include_str!("../released/names.jsonl")),
    ] {
        let found = replies(text.as_bytes(), usize::MAX);
        assert_eq!(Vec::from_iter(found.lines().map(outline)), Vec::from_iter(expected.lines().map(outline)));
    }
}
