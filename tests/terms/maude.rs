//! The Maude mode: its replies, and what it refuses.

mod command;

use std::collections::BTreeSet;
use std::io::Read;

use eunify::{MaudeOptions, run_maude};

const QUIET: &str = "set show command off .\nset show timing off .\nset show stats off .\n";
const BAG: &str = "fmod BAG is sorts E S . subsort E < S . ops a b c : -> E . op f : S -> S .
    op _+_ : S S -> S [assoc comm] . op _;_ : S S -> S [assoc] . vars X Y : S .
    eq [twice] : f(f(X)) = X [variant] . endfm\n";

/// The replies without the closing `Bye.`, and the warnings.
fn run_with(options: &MaudeOptions, mut input: impl Read) -> (String, String) {
    let (mut replies, mut warnings) = (Vec::new(), Vec::new());
    run_maude(options, &mut input, &mut replies, &mut warnings).unwrap();
    let replies = String::from_utf8_lossy(replies.strip_suffix(b"Bye.\n").unwrap()).into();
    (replies, String::from_utf8(warnings).unwrap())
}

fn run(text: &str) -> (String, String) {
    run_with(&MaudeOptions::default(), QUIET.as_bytes().chain(text.as_bytes()))
}

#[track_caller]
fn ask(module: &str, commands: &str) -> String {
    let (replies, warnings) = run(&format!("{module}\n{commands}\n"));
    assert_eq!(warnings, "");
    replies
}

/// Each solution on a line, whatever their order.
fn solutions(reply: &str) -> BTreeSet<String> {
    let bindings = |block: &str| block.trim().lines().skip(1).collect::<Vec<_>>().join("; ");
    reply.split("\n\n").map(bindings).filter(|bindings| !bindings.is_empty()).collect()
}

fn set<const N: usize>(items: [&str; N]) -> BTreeSet<String> {
    items.map(String::from).into()
}

#[test]
fn replies_are_laid_out_as_maudes() {
    for (query, reply) in [
        ("unify a =? b .", "No unifier.\n"),
        ("unify a =? a .", "\nUnifier 1\nempty substitution\n"),
        ("unify in BAG : f(X) =? f(Z:E) /\\ Y =? a .", "\nUnifier 1\nX --> #1:E\nZ:E --> #1:E\nY --> a\n"),
        ("match a <=? b .", "No match.\n"),
        ("match X ; f(Y) <=? Y ; f(X:S) .", "\nMatcher 1\nX --> Y\nY --> X\n"),
        ("reduce f(f(a)) .", "result E: a\n"),
        ("red f(f(a)) + b == b + a .", "result Bool: true\n"),
        ("red a =/= a .", "result Bool: false\n"),
        ("get variants f(a) .", "\nVariant 1\nrewrites: 0\nS: f(a)\n\nNo more variants.\nrewrites: 0\n"),
        (
            "get irredundant variants X .",
            "rewrites: 0\n\nVariant 1\nS: #1:S\nX --> #1:S\n\nNo more variants.\n",
        ),
        (
            "variant unify f(X) =? a .",
            "\nUnifier 1\nrewrites: 0\nX --> f(a)\n\nNo more unifiers.\nrewrites: 0\n",
        ),
        ("filtered variant unify a =? b .", "rewrites: 0\n\nNo unifiers.\n"),
        ("variant match f(X) <=? Y .", "rewrites: 0\n\nMatcher 1\nX --> f(Y)\n\nNo more matchers.\n"),
    ] {
        assert_eq!(ask(BAG, query), reply, "{query}");
    }
}

#[test]
fn commands_are_echoed_and_timed_by_default() {
    let input = format!("{BAG}match [1] X + a <=? b + a .\nred a.\n");
    let replies = run_with(&MaudeOptions::default(), input.as_bytes()).0;
    let lines: Vec<&str> = replies.lines().collect();
    assert_eq!(lines[..2], ["=".repeat(42).as_str(), "match [1] in BAG : X + a <=? b + a ."]);
    assert!(lines[2].starts_with("Decision time: ") && lines[8].starts_with("rewrites: 0 in "), "{replies}");
    assert_eq!((lines[7], lines[9]), ("reduce in BAG : a .", "result E: a"));
}

#[test]
fn sets_are_whole_and_bounds_cut_them() {
    assert_eq!(
        solutions(&ask(BAG, "match X + Y <=? a + b .")),
        set(["X --> a; Y --> b", "X --> b; Y --> a"])
    );
    assert_eq!(solutions(&ask(BAG, "unify X + Y =? Z:S + W:S .")).len(), 7);
    assert_eq!(solutions(&ask(BAG, "unify [3] X + Y =? Z:S + W:S .")).len(), 3);
    assert_eq!(solutions(&ask(BAG, "irredundant unify U:E + V:E =? Z:S + W:S .")).len(), 2);
    assert_eq!(ask(BAG, "get variants f(X) .").matches("Variant ").count(), 2);
}

#[test]
fn xmatch_gives_portions_of_sums_and_words() {
    let portions = ["Matched portion = (whole); X --> b + c", "Matched portion = a + b; X --> b"];
    let expected = set([portions[0], portions[1], "Matched portion = a + c; X --> c"]);
    assert_eq!(solutions(&ask(BAG, "xmatch X + a <=? a + b + c .")), expected);
    let expected = set(["Matched portion = a ; b; X --> b", "Matched portion = a ; b ; c; X --> b ; c"]);
    assert_eq!(solutions(&ask(BAG, "xmatch a ; X <=? c ; a ; b ; c .")), expected);
    assert_eq!(ask(BAG, "xmatch f(X) <=? f(a) + b ."), "No match.\n");
    assert_eq!(ask(BAG, "xmatch f(X) <=? f(a) ."), "\nMatcher 1\nX --> a\n");
}

#[test]
fn only_variant_equations_narrow() {
    let module =
        "fmod M is sort S . ops a b c : -> S . eq a = b . eq c = b [variant] . eq b = a [nonexec] . endfm";
    assert_eq!(ask(module, "red a .\nred c ."), "result S: b\nresult S: b\n");
    assert!(ask(module, "variant unify a =? b .").contains("No unifiers."));
    assert!(ask(module, "variant unify c =? b .").contains("Unifier 1"));
}

#[test]
fn an_incomplete_set_gets_a_warning_each_time() {
    let query = "unify a ; X =? X ; a .\n";
    let (replies, warnings) = run(&format!("{BAG}{query}{query}"));
    assert!(replies.starts_with("\nUnifier 1\nX --> a\n"), "{replies}");
    assert_eq!(warnings.matches("Warning: Some unifiers may have been missed").count(), 2);
}

#[test]
fn a_limit_never_looks_like_the_end_of_a_set() {
    let mut options = MaudeOptions::default();
    options.settings.max_steps = Some(20_000);
    let module = "fmod M is sort S . op z : -> S . ops s d : S -> S . op loop : -> S .
        eq d(s(X:S)) = s(s(d(X:S))) [variant] . eq loop = s(loop) . endfm";
    for query in ["get variants d(X:S) .", "reduce loop ."] {
        let (replies, warnings) = run_with(&options, format!("{QUIET}{module}\n{query}\nred z .").as_bytes());
        assert!(replies.contains("\nStopped: ") && !replies.contains("No more"), "{replies}");
        assert!(replies.ends_with("result S: z\n") && warnings.contains("the reply is not complete"));
    }
}

#[test]
fn names_are_overloaded_by_arity_and_kind() {
    let module =
        "fmod M is pr NAT . sorts A B C . subsort C < A . op nil : -> A . op nil : -> B . op 0 : -> B .
        op f : A -> A . op f : B -> B . op f : A B -> A . op g : B -> A . op n : Nat -> C . op h : C -> C .
        op yes : Bool -> A . endfm";
    for (term, result) in [
        ("f(nil, f(nil))", "A: f(nil, f((nil).B))"),
        ("g(0)", "A: g(0)"),
        ("(nil).B", "B: (nil).B"),
        ("n(123456789012345678901234567890)", "C: n(123456789012345678901234567890)"),
        ("7", "NzNat: 7"),
        ("h(g(nil))", "[A]: h(g(nil))"),
        ("yes(true)", "A: yes(true)"),
    ] {
        assert_eq!(ask(module, &format!("red {term} .")), format!("result {result}\n"));
    }
    assert!(run(&format!("{module}\nred f(nil) .")).1.contains("ambiguous"));
    assert_eq!(ask(module, "unify X:B =? f(nil) ."), "\nUnifier 1\nX:B --> f((nil).B)\n");
    assert_eq!(ask(module, "unify n(X:NzNat) =? n(0) ."), "No unifier.\n");
}

#[test]
fn new_variables_of_a_many_sorted_module_get_the_sort_of_their_place() {
    let module = "fmod M is sorts A B . op p : A B -> A . op _+_ : B B -> B [assoc comm] . endfm";
    let reply = ask(module, "unify X:A =? p(Y:A, Z:B + Z:B) .");
    assert_eq!(reply, "\nUnifier 1\nX:A --> p(#1:A, #2:B + #2:B)\nY:A --> #1:A\nZ:B --> #2:B\n");
}

#[test]
fn infix_terms_follow_precedence_and_gathering() {
    let module =
        "fmod M is sorts E L . subsort E < L . ops a b c : -> E . op _-_ : L L -> L [gather (E e) prec 33] .
        op _*_ : L L -> L [prec 31] . op _::_ : E L -> L . op __ : L L -> L [assoc prec 45] .
        op _._ : L L -> L [assoc prec 20] . endfm";
    for (term, printed) in [
        ("(a - b) - c", "a - b - c"),
        ("a - (b - c)", "a - (b - c)"),
        ("a - (b * c)", "a - b * c"),
        ("_*_(a - b, c)", "(a - b) * c"),
        ("a :: (b :: c)", "a :: b :: c"),
        ("(a b) (c - a) (a)", "a b c - a a"),
        ("(a . b) . c", "a . b . c"),
    ] {
        let expected = format!("result L: {printed}\n");
        assert_eq!(ask(module, &format!("red {term} .\nred {printed} .")), expected.repeat(2));
    }
    assert!(run(&format!("{module}\nred a * b * c .")).1.contains("`_*_` before `_*_` needs brackets"));
}

#[test]
fn a_comma_can_be_an_operator_and_kinds_can_group() {
    let module = "fmod M is sorts A B . ops a c : -> A . op b : -> B . op _,_ : A A -> A [assoc] .
        op _:_ : A B -> B . op f : A -> A . op g : A A -> A . endfm";
    for (term, result) in [
        ("a, (c, a)", "A: a, c, a"),
        ("f(a, c)", "A: f((a, c))"),
        ("g(a, (c, a))", "A: g(a, (c, a))"),
        ("a : c : b", "B: a : c : b"),
    ] {
        assert_eq!(ask(module, &format!("red {term} .")), format!("result {result}\n"));
    }
    assert!(run(&format!("{module}\nred g(a, c, a) .")).1.contains("3 arguments"));
}

/// Random trees are written in prefix form. What is printed must read back as the same term, with no warning.
#[test]
fn printed_terms_read_back() {
    let mut random = fastrand::Rng::with_seed(1);
    let scale: usize = std::env::var("EUNIFY_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    for _ in 0..40 * scale {
        let names = ["_+_", "_*_", "_-_", "__"];
        let mut module = String::from("fmod M is sort S . ops a b c : -> S .");
        for name in names {
            let choices = ["", "assoc", "assoc comm", "comm", "gather (E e)", "gather (e E)", "gather (e e)"];
            let attributes = choices[random.usize(..choices.len())];
            module += &format!(" op {name} : S S -> S [{attributes} prec {}] .", random.u8(30..33));
        }
        module += " endfm";
        let mut terms: Vec<String> = ["a", "b", "c", "X:S"].map(String::from).into();
        for _ in 0..10 {
            let [left, right] = [(); 2].map(|()| &terms[random.usize(..terms.len())]);
            let term = format!("{}({left}, {right})", names[random.usize(..4)]);
            let reply = ask(&module, &format!("red {term} ."));
            let printed = reply.trim().strip_prefix("result S: ").unwrap();
            assert_eq!(
                ask(&module, &format!("red {term} == {printed} .")),
                "result Bool: true\n",
                "{module} {printed}"
            );
            terms.push(term);
        }
    }
}

#[test]
fn units_and_idempotence_are_honoured() {
    for (attributes, term, result) in [
        ("id: e", "m(e, m(a, e))", "a"),
        ("left id: e", "m(e, m(a, e))", "m(a, e)"),
        ("right id: e", "m(e, m(a, e))", "m(e, a)"),
        ("assoc comm id: f(a) ctor", "m(f(a), e, f(a))", "e"),
        ("assoc comm idem", "m(a, a)", "a"),
        ("assoc comm id: p(e, e)", "m(a, e)", "a"),
    ] {
        let module = format!(
            "fmod M is sort S . op m : S S -> S [{attributes}] . op p : S S -> S [comm id: e] .
            ops a e : -> S . op f : S -> S . endfm"
        );
        assert_eq!(ask(&module, &format!("red {term} .")), format!("result S: {result}\n"), "{attributes}");
    }
}

#[test]
fn imports_follow_the_latest_definition() {
    let base =
        |right: &str| format!("fmod A is sort S . ops a b c : -> S . var X : S . eq a = {right} . endfm\n");
    let others = "fmod B is pr A . op f : S -> S . eq f(X:S) = a . endfm\nmod C is inc A + B . endm\n";
    let commands = format!("red f(c) .\nred f(c) .\n{}red in C : f(c) .\nselect A .\nred X .", base("c"));
    let replies = ask(&(base("b") + others), &commands);
    assert_eq!(replies, "result S: b\nresult S: b\nresult S: c\nresult S: X\n");
    assert!(run(&format!("{}{others}fmod A is pr B . endfm", base("b"))).1.contains("imports itself"));
}

#[test]
fn a_module_with_anything_unsupported_answers_nothing() {
    for (statement, named) in [
        ("ceq a = b if a = a .", "`ceq`"),
        ("rl a => b .", "`rl`"),
        ("mb a : S .", "`mb`"),
        ("eq a = b [owise] .", "`owise`"),
        ("op s : S -> S [iter] .", "`iter`"),
        ("op m : S S -> S [strat (1 0)] .", "`strat`"),
        ("op m : S S -> S [comm idem] .", "`idem`"),
        ("op m : S S -> S [assoc left id: a] .", "`left id:`"),
        ("op m : S S -> S [comm] . op m : S S -> S .", "same attributes"),
        ("op m : S -> S [assoc] .", "two arguments"),
        ("op -_ : S -> S .", "`-_`"),
        ("op <_,_> : S S -> S .", "`<_,_>`"),
        ("op p : S ~> S .", "`~>`"),
        ("op p : [S] -> S .", "kind"),
        ("op p : T -> S .", "`T`"),
        ("pr INT .", "`INT`"),
        ("pr OLD * (sort S to T) .", "`*`"),
        ("pr NAT . op _+_ : Nat Nat -> Nat .", "built-in"),
        ("pr NAT . op n : Nat -> S . eq a = n(1 + 1) .", "`+`"),
        ("eq a = X:S .", "variable"),
        ("sort T . subsorts S < T < S .", "line 5"),
        ("opp c : -> S .", "`opp`"),
    ] {
        let old = "fmod OLD is sort S . op a : -> S . endfm";
        let (replies, warnings) =
            run(&format!("{old}\nmod M is sort S . ops a b : -> S . {statement} endm\nred a ."));
        let warnings: Vec<&str> = warnings.lines().collect();
        assert!(warnings[0].starts_with("Warning: <standard input>, line 5: "), "{statement}: {warnings:?}");
        assert!(warnings[0].contains(named), "{statement}: {warnings:?}");
        assert_eq!(
            (&*replies, warnings[1]),
            ("", "Warning: <standard input>, line 6: the module `M` was refused.")
        );
    }
}

#[test]
fn a_refused_command_is_named_and_the_next_one_runs() {
    for (command, named) in [
        ("rewrite a .", "`rewrite`"),
        ("search a =>* X .", "`search`"),
        ("show module .", "`show module`"),
        ("set print mixfix off .", "`set print mixfix off`"),
        ("match X <=? a such that X = a .", "`such that`"),
        ("fth T is sort S . endfth select BAG .", "`fth`"),
        ("unify X:[S] =? a .", "kind"),
        ("unify [0] X =? a .", "bound"),
        ("red in NONE : a .", "`NONE`"),
        ("red f(a, b) .", "2 arguments"),
        ("red f(a .", "`)`"),
        ("red a) .", "`)`"),
        ("red z .", "`z`"),
        ("red X:T .", "`T`"),
        ("red .", "a term is missing"),
        ("load other.maude", "turned off"),
        ("frobnicate", "`frobnicate`"),
    ] {
        let (replies, warnings) = run(&format!("{BAG}{command}\nred a ."));
        assert!(warnings.contains(named) && warnings.lines().count() == 1, "{command}: {warnings}");
        assert_eq!(replies, "result E: a\n", "{command}");
    }
    assert!(run(&format!("{BAG}red a")).1.contains("line 7: the input ends"));
}

#[test]
fn other_languages_are_sent_to_their_readers() {
    for (text, advice) in [
        ("theory ac +.\nunify X + a = Y + b.\n", "`eunify FILE`"),
        ("unify f(X) = f(a).\n", "`eunify FILE`"),
        ("cnf(a, axiom, p).\ncnf(b, axiom, ~p).\n", "`eunify --tptp FILE`"),
        ("%--------\n% File : RNG009-7\n", "`eunify --tptp FILE`"),
    ] {
        let warnings = run_with(&MaudeOptions::default(), text.as_bytes()).1;
        assert!(warnings.contains(advice) && warnings.lines().count() == 1, "{warnings}");
    }
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let clean = format!("{QUIET}*** café\n{BAG}---( a (long)\nred b . )\nred f(f(a)) . --- déjà\nred b .");
    let latin1 = clean.chars().map(|character| character as u8).collect();
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{clean}").encode_utf16().flat_map(bytes).collect();
    let saved: [Vec<u8>; 7] = [
        clean.clone().into(),
        clean.replace(' ', "\u{a0}").into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").into(),
        latin1,
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in saved {
        for cut in [0, 1, 2, 70, bytes.len() - 1] {
            let read = run_with(&MaudeOptions::default(), bytes[..cut].chain(&bytes[cut..]));
            assert_eq!(read, ("result E: a\nresult E: b\n".into(), String::new()));
        }
    }
}

#[test]
fn deep_terms_need_no_stack() {
    let test = || {
        let module = "fmod M is pr NAT . sort S . op a : -> S . op s : S -> S . op _-_ : S S -> S [gather (e E)] . endfm";
        let tower = format!("{}a{}", "s(".repeat(100_000), ")".repeat(100_000));
        let chain = format!("{}a", "a - ".repeat(100_000));
        for term in [tower, chain] {
            assert!(ask(module, &format!("red (({term})) .")) == format!("result S: {term}\n"));
            assert!(
                ask(module, &format!("unify X:S =? {term} .")) == format!("\nUnifier 1\nX:S --> {term}\n")
            );
        }
        assert!(run(&format!("{module}\nred {} .", "9".repeat(100_001))).1.contains("100000 digits"));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_term_too_long_to_print_is_refused_at_once() {
    for attributes in ["", "assoc comm"] {
        let module = format!(
            "fmod M is sort S . op a : -> S . op d : S -> S . op m : S S -> S [{attributes}] .
            eq d(X:S) = m(X:S, X:S) . endfm"
        );
        let (replies, warnings) =
            run(&format!("{module}\nred {}a{} .\nred a .", "d(".repeat(60), ")".repeat(60)));
        assert!(replies.len() < 100 && replies.contains("\nStopped: ") && replies.ends_with("result S: a\n"));
        assert!(warnings.contains("too long to print"), "{warnings}");
    }
}

#[test]
fn a_repeated_line_follows_the_module_and_the_settings() {
    let module = |name: &str, right: &str| {
        format!("fmod {name} is sort S . ops a b c : -> S . eq a = {right} . endfm\n")
    };
    let text = [
        &module("A", "b"),
        "red a .\nred a .\n",
        &module("B", "c"),
        "red a .\nred in A : a .\nred a .\nselect B .\nred in A : a .\nred a .\nset show stats on .\nred a .\n",
        &module("A", "c"),
        "***(\nred a .\n)\nred a .\n",
    ];
    let mut uncached = MaudeOptions::default();
    uncached.settings.cache = false;
    let replies = ask("", &text.concat());
    assert_eq!(replies, run_with(&uncached, (QUIET.to_owned() + &text.concat()).as_bytes()).0);
    let replies = replies.replace("result S: ", "").replace("rewrites: 0", "+").replace('\n', "");
    assert_eq!(replies, "bbcbbbb+b+c");
}

#[test]
fn spoiled_dialogues_end_without_a_panic() {
    let queries = "unify [2] in BAG : X + a =? Y + (b).E /\\ f(X) =? Z:S .\nxmatch X ; a <=? b ; a ; c .
        fmod N is pr BAG + NAT . op __ : S S -> S [assoc id: f(a) prec 3 gather (e E)] . endfm\nred a b 1 .";
    let text = format!("{BAG}{queries}")
        .replace('(', " ( ")
        .replace(')', " ) ")
        .replace('[', " [ ")
        .replace(']', " ] ");
    let (words, mut random): (Vec<&str>, _) = (text.split(' ').collect(), fastrand::Rng::with_seed(2));
    let mut options = MaudeOptions::default();
    (options.settings.max_steps, options.settings.max_solutions) = (Some(10_000), Some(10));
    let scale: usize = std::env::var("EUNIFY_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    for _ in 0..2000 * scale {
        let mut spoiled = words.clone();
        for _ in 0..random.usize(1..4) {
            let (place, word) = (random.usize(..spoiled.len()), words[random.usize(..words.len())]);
            match random.u8(..3) {
                0 => spoiled[place] = word,
                1 => spoiled.insert(place, word),
                _ => drop(spoiled.drain(place..spoiled.len().min(place + random.usize(1..4)))),
            }
        }
        let warnings = run_with(&options, spoiled.join(" ").as_bytes()).1;
        assert!(warnings.lines().all(|line| line.starts_with("Warning: ")), "{warnings}");
    }
}
