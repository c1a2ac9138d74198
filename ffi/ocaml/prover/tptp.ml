open Eunify

type literal = { positive : bool; atom : Term.t }

exception Malformed of string

type token = Name of string | Variable of string | Mark of char | End

type reader = {
  path : string;
  text : string;
  mutable at : int;  (** Where the token after [token] starts. *)
  mutable token : token;
}

let fail reader message =
  let read = String.sub reader.text 0 (min reader.at (String.length reader.text)) in
  let line = List.length (String.split_on_char '\n' read) in
  raise (Malformed (Printf.sprintf "%s, line %d: %s" reader.path line message))

(* Tokens *)

let peek reader offset =
  if reader.at + offset < String.length reader.text then Some reader.text.[reader.at + offset] else None

let skip reader count = reader.at <- reader.at + count

let take_while reader wanted =
  let start = reader.at in
  while Option.fold (peek reader 0) ~none:false ~some:wanted do
    skip reader 1
  done;
  String.sub reader.text start (reader.at - start)

let is_word = function 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' | '$' -> true | _ -> false

let rec quoted reader start =
  let name = start ^ take_while reader (fun char -> char <> '\'' && char <> '\\') in
  match (peek reader 0, peek reader 1) with
  | Some '\'', _ ->
      skip reader 1;
      name
  | Some _, Some escaped ->
      skip reader 2;
      quoted reader (name ^ String.make 1 escaped)
  | _ -> fail reader "a quote is never closed"

let rec scan reader =
  match (peek reader 0, peek reader 1) with
  | None, _ -> End
  | Some (' ' | '\t' | '\r' | '\n'), _ ->
      skip reader 1;
      scan reader
  | Some '%', _ ->
      ignore (take_while reader (( <> ) '\n'));
      scan reader
  | Some '/', Some '*' ->
      skip reader 2;
      while (peek reader 0, peek reader 1) <> (Some '*', Some '/') do
        if peek reader 0 = None then fail reader "a comment is never closed";
        skip reader 1
      done;
      skip reader 2;
      scan reader
  | Some '\'', _ ->
      skip reader 1;
      Name (quoted reader "")
  | Some ('A' .. 'Z'), _ -> Variable (take_while reader is_word)
  | Some char, _ when is_word char -> Name (take_while reader is_word)
  | Some char, _ ->
      skip reader 1;
      Mark char

let advance reader = reader.token <- scan reader

let accept reader mark =
  let found = reader.token = Mark mark in
  if found then advance reader;
  found

let expect reader mark = if not (accept reader mark) then fail reader (Printf.sprintf "expected `%c`" mark)

let name reader =
  match reader.token with
  | Name name ->
      advance reader;
      name
  | _ -> fail reader "expected a name"

let rec separated reader mark item =
  let first = item () in
  first :: (if accept reader mark then separated reader mark item else [])

(* Formulas *)

let rec term context variables reader =
  match reader.token with
  | Variable name ->
      advance reader;
      if not (Hashtbl.mem variables name) then Hashtbl.add variables name (Hashtbl.length variables);
      Term.var context (Hashtbl.find variables name)
  | _ ->
      let head = name reader in
      let has_args = accept reader '(' in
      let args = if has_args then separated reader ',' (fun () -> term context variables reader) else [] in
      if has_args then expect reader ')';
      Term.app context (Symbol.get context head (List.length args)) args

type part = Literal of literal | Truth of bool

let literal context variables reader =
  let positive = not (accept reader '~') in
  let part =
    match reader.token with
    | Name ("$true" | "$false") -> Truth (name reader = "$true" = positive)
    | _ -> Literal { positive; atom = term context variables reader }
  in
  if reader.token = Mark '=' || reader.token = Mark '!' then fail reader "this prover does not handle equality";
  part

let rec skip_annotations reader depth =
  match reader.token with
  | End -> ()
  | Mark ')' when depth = 0 -> ()
  | token ->
      advance reader;
      skip_annotations reader (match token with Mark '(' -> depth + 1 | Mark ')' -> depth - 1 | _ -> depth)

(* The clause, unless it is true as it stands. *)
let clause context reader =
  let label = name reader and variables = Hashtbl.create 8 in
  expect reader ',';
  ignore (name reader);
  expect reader ',';
  let bracketed = accept reader '(' in
  let parts = separated reader '|' (fun () -> literal context variables reader) in
  if bracketed then expect reader ')';
  if accept reader ',' then skip_annotations reader 0;
  if List.mem (Truth true) parts then []
  else [ (label, List.filter_map (function Literal literal -> Some literal | Truth _ -> None) parts) ]

(* Files *)

let directive = "%eunify "
let deepest_include = 16

let contents path =
  let channel = open_in_bin path in
  Fun.protect ~finally:(fun () -> close_in channel) (fun () -> really_input_string channel (in_channel_length channel))

let rec read_file context depth path =
  let reader = { path; text = contents path; at = 0; token = End } in
  try
    if depth > 0 && String.starts_with ~prefix:directive reader.text then begin
      skip reader (String.length directive);
      ignore (run context (take_while reader (( <> ) '\n')));
      []
    end
    else begin
      advance reader;
      statements context depth reader []
    end
  with Error (_, message) -> fail reader message

and statements context depth reader found =
  if reader.token = End then List.rev found
  else
    let keyword = name reader in
    expect reader '(';
    let clauses =
      match keyword with
      | "cnf" -> clause context reader
      | "include" when depth = deepest_include -> fail reader "includes nest too deeply"
      | "include" ->
          let path = name reader in
          let folder = if Filename.is_relative path then Filename.dirname reader.path else "" in
          read_file context (depth + 1) (Filename.concat folder path)
      | _ -> fail reader (Printf.sprintf "expected cnf or include, not `%s`" keyword)
    in
    expect reader ')';
    expect reader '.';
    statements context depth reader (List.rev_append clauses found)

let read context path = read_file context 0 path
