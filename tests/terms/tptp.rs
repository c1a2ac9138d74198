//! The reader of TPTP's clause normal form.

use std::path::PathBuf;

use eunify::{Context, Theory, TptpError, TptpFault, TptpOptions, TptpProblem};

/// A new folder with these files.
fn folder(name: &str, files: &[(&str, &[u8])]) -> PathBuf {
    let root = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("tptp-reader").join(name);
    let _ = std::fs::remove_dir_all(&root);
    for (path, bytes) in files {
        let path = root.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    root
}

fn show(context: &Context, problem: &TptpProblem) -> String {
    let mut clauses = Vec::new();
    for clause in &problem.clauses {
        let literals = clause.literals.iter().map(|literal| {
            let right = literal.right.map(|right| format!(" = {}", context.print(right).unwrap()));
            let sign = if literal.positive { "" } else { "~" };
            format!("{sign}{}{}", context.print(literal.left).unwrap(), right.unwrap_or_default())
        });
        clauses.push(format!("{}: {}", clause.name, literals.collect::<Vec<_>>().join(" | ")));
    }
    clauses.join("; ")
}

/// Reads the first of the files. The root of the library is their folder's `library`.
fn read_files(test: &str, files: &[(&str, &[u8])]) -> Result<String, TptpError> {
    let (root, mut context) = (folder(test, files), Context::new());
    let (library, mut options) = (root.join("library"), TptpOptions::default());
    options.root = Some(&library);
    context.read_tptp(root.join(files[0].0), options).map(|problem| show(&context, &problem))
}

fn read(test: &str, text: &str) -> Result<String, TptpError> {
    read_files(test, &[("problem.p", text.as_bytes())])
}

#[test]
fn clauses_read_as_the_standard_defines_them() {
    for (text, clauses) in [
        ("", ""),
        ("cnf(a,axiom,p(X,f(Y,X))|~q(Y)). cnf(7,plain,((q(Z)))).", "a: p(X0, f(X1, X0)) | ~q(X1); 7: q(X0)"),
        ("cnf(a, axiom, X = b | f(X) != b | ~ X = c | ~(p)).", "a: X0 = b | ~f(X0) = b | ~X0 = c | ~p"),
        (r#"cnf(a,axiom,p,file(x),["it's"]). cnf(b,axiom,~p,file(x),["it's"])."#, "a: p; b: ~p"),
        (r#"cnf(a,axiom,p,i(r,[s(-1.5e3,2/3),'%',"/*\"",$fof(![X]:(p=>q))],[b:[c]])). % ')."#, "a: p"),
        ("cnf(/* . */ a, lemma-local(1), % ).\n p) /***/ . cnf('A b', theorem, q).", "a: p; 'A b': q"),
        (
            r"cnf('a', axiom, 'p'('X', 'it\'s', 'a\\') | ~p(x, '0', '+'(b))).",
            r"a: p('X', 'it\'s', 'a\\') | ~p(x, '0', '+'(b))",
        ),
        ("cnf(a,axiom,'$false'). cnf(b,axiom,$false). cnf(c,axiom,p|$true).", "a: '$false'; b: "),
        ("cnf(a,axiom,~$false). cnf(b,axiom,~$true|p|$false).", "b: p"),
    ] {
        assert_eq!(read("standard", text).as_deref(), Ok(clauses), "{text}");
    }
}

#[test]
fn a_conjecture_is_denied() {
    for (text, clauses) in [
        ("cnf(g,conjecture,p(X)|X!=sk1). cnf(a,axiom,p(b)).", "a: p(b); g: ~p(sk2); g: sk2 = sk1"),
        ("cnf(g,conjecture,p(X)). cnf(h,conjecture,~q).", "g: ~sk2 | ~p(sk1); h: ~sk3 | q; g: sk2 | sk3"),
        ("cnf(g,conjecture,$true).", "g: "),
        ("cnf(g,conjecture,$false).", ""),
        ("cnf(g,negated_conjecture,p(X)).", "g: p(X0)"),
    ] {
        assert_eq!(read("conjecture", text).as_deref(), Ok(clauses), "{text}");
    }
    let path = folder("conjecture", &[("GRP001-1.p", b"cnf(g,conjecture,p(X)).")]).join("GRP001-1.p");
    let mut context = Context::new();
    let [first, second] = [(); 2].map(|()| context.read_tptp(&path, TptpOptions::default()).unwrap());
    assert!(
        first.has_conjecture && first.name == "GRP001-1" && first.clauses[0].role == "negated_conjecture"
    );
    assert_ne!(first.clauses, second.clauses, "each denial has constants of its own");
}

#[test]
fn refusals_have_a_status_a_place_and_a_cause() {
    use TptpFault::{Inappropriate, InputError, SyntaxError};
    for (text, status, column, cause) in [
        ("fof(a,axiom,![X]:p(X)).", Inappropriate, 1, "`fof`"),
        ("tff(a,type,p:$o).", Inappropriate, 1, "`tff`"),
        ("cnf(a,axiom,$less(b,b)).", Inappropriate, 13, "`$less`"),
        ("cnf(a,axiom,p($$own)).", Inappropriate, 15, "`$$own`"),
        ("cnf(a,axiom,1=2).", Inappropriate, 13, "number"),
        (r#"cnf(a,axiom,"x"="y")."#, Inappropriate, 13, "distinct object"),
        ("cnf(a,unknown,p).", Inappropriate, 7, "role"),
        ("cnf(a,conjectur,p).", SyntaxError, 7, "`conjecture`"),
        ("cnf(a,axiom,p&q).", SyntaxError, 14, "`&`"),
        ("cnf(a,axiom,~(p|q)).", SyntaxError, 16, "`|`"),
        ("cnf(a,axiom,X).", SyntaxError, 13, "predicate"),
        ("cnf(a,axiom,p()).", SyntaxError, 15, "a term"),
        ("cnf(a,axiom,p(F(a))).", SyntaxError, 16, "`(`"),
        ("cnf(a,axiom,p) cnf(b,axiom,q).", SyntaxError, 15, "full stop"),
        ("cnf(a,axiom,p,f(x). cnf(b,axiom,~p)).", SyntaxError, 19, "`)`"),
        ("cnf(a,axiom,p,[x)).", SyntaxError, 17, "`]`"),
        ("cnf(a,axiom,'p).", SyntaxError, 13, "not closed"),
        ("cnf(a,axiom,'').", SyntaxError, 13, "empty"),
        (r"cnf(a,axiom,'\n').", SyntaxError, 14, "follow"),
        ("/* é */ cnf(a,axiom,é).", SyntaxError, 21, "ASCII"),
        ("cnf(a,axiom,p). /* open", SyntaxError, 17, "never closed"),
        ("cnf(a,axiom,p(b)|p).", InputError, 18, "arity 0 here but 1"),
        ("cnf(a,axiom,p(p(b))).", InputError, 13, "predicate here"),
        ("include('absent.ax').", InputError, 9, "no file absent.ax"),
        ("include('problem.p').", InputError, 9, "includes itself"),
        ("theory ac +. unify X = a.", SyntaxError, 1, "without `--tptp`"),
        ("fmod M is sort S . endfm", SyntaxError, 1, "eunify-maude"),
        ("*** a comment", SyntaxError, 1, "eunify-maude"),
    ] {
        let refusal = read("refusals", &format!("% the first line\n{text}")).unwrap_err();
        let place = refusal.error.place().unwrap();
        assert_eq!((refusal.status, place.line, place.column), (status, 2, column), "{text}: {refusal}");
        assert!(refusal.error.message().contains(cause) && refusal.problem == "problem", "{text}: {refusal}");
    }
}

#[test]
fn includes_are_found_beside_the_file_and_then_in_the_library() {
    let with = |problem: &str| {
        read_files(
            "includes",
            &[
                ("problem.p", problem.as_bytes()),
                ("both.ax", b"cnf(near,axiom,p)."),
                ("library/both.ax", b"cnf(far,axiom,p)."),
                ("library/Axioms/A.ax", b"cnf(a,axiom,p). include('B.ax'). fof(f,axiom,![X]:q(X,1))."),
                ("library/Axioms/B.ax", b"cnf(b,axiom,q).\ncnf('c',axiom,r)."),
            ],
        )
    };
    assert_eq!(with("include('both.ax'). cnf(own,axiom,q). include('both.ax').").unwrap(), "near: p; own: q");
    assert_eq!(with("include('Axioms/A.ax', [c, 'a']).").unwrap(), "a: p; c: r");
    assert_eq!(with("include('Axioms/B.ax', [b]). include('Axioms/B.ax', [c]).").unwrap(), "b: q; c: r");
    let (whole, missing) =
        (with("include('Axioms/A.ax').").unwrap_err(), with("include('both.ax', [far]).").unwrap_err());
    assert!(whole.status == TptpFault::Inappropriate && whole.file.ends_with("Axioms/A.ax"));
    assert!(missing.file.ends_with("problem.p") && missing.error.message().contains("no formula far"));
}

#[test]
fn files_read_the_same_however_they_are_saved() {
    let clean = "% caf\u{e9}\ncnf(a, axiom,\n  p). /* \u{e9} */\ncnf(b, axiom, ~p).\n";
    let latin1: Vec<u8> = clean.chars().map(|character| character as u8).collect();
    let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (marked, old_mac) = (format!("\u{feff}{}", clean.replace('\n', "\r\n")), clean.replace('\n', "\r"));
    for bytes in [&latin1, &utf16, marked.as_bytes(), old_mac.as_bytes()] {
        assert_eq!(
            read_files("saved", &[("p.p", b"include('a.ax')."), ("a.ax", bytes)]).unwrap(),
            "a: p; b: ~p"
        );
    }
    let refusal = read_files("saved", &[("p.p", b"cnf(a,axiom,'\xe9'|~'\xe8').")]).unwrap_err();
    assert_eq!(refusal.status, TptpFault::SyntaxError);
}

#[test]
fn theories_are_declared_only_on_request() {
    let files: [(&str, &[u8]); 2] = [
        ("p.p", b"%eunify theory comm f.\ncnf(a,axiom,f(a,b)=f(b,a))."),
        ("other.p", b"%eunify reset.\ncnf(a,axiom,new(f(a)))."),
    ];
    let (root, mut options) = (folder("theories", &files), TptpOptions::default());
    for theories in [false, true] {
        options.theories = theories;
        let mut context = Context::new();
        let literal = context.read_tptp(root.join("p.p"), options).unwrap().clauses[0].literals[0];
        assert_eq!(context.equal(literal.left, literal.right.unwrap()), Ok(theories));
    }
    let mut context = Context::new();
    context.declare(&Theory::ac("f")).unwrap();
    for (theories, cause) in [(true, "only `theory`"), (false, "arity 2")] {
        options.theories = theories;
        let refusal = context.read_tptp(root.join("other.p"), options).unwrap_err();
        assert!(refusal.error.message().contains(cause), "{refusal}");
        assert_eq!(context.statistics().symbols, 1);
    }
}

#[test]
fn depth_needs_no_stack_and_limits_hold() {
    let (open, close) = ("f(".repeat(200_000), ")".repeat(200_000));
    let text = format!("cnf(a,axiom,{}p({open}X{close}){close},{open}x{close}).", "(".repeat(200_000));
    let path = folder("deep", &[("p.p", text.as_bytes())]).join("p.p");
    let read = |settings: &str| {
        let mut context = Context::new();
        context.run(settings).unwrap();
        context.read_tptp(&path, TptpOptions::default()).map(|_| context.statistics().terms)
    };
    assert_eq!(read(""), Ok(200_002));
    for settings in ["set max_memory 1.", "set max_steps 100000."] {
        assert_eq!(read(settings).unwrap_err().status, TptpFault::ResourceOut);
    }
}
