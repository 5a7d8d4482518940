// States of the page that show what kmpd is for.

const PEOPLE = {
  patterns: "Zoë Martin => person\nOkafor => person\nSão Paulo => place\nZürich => place\n"
    + "Bluebird => project",
  labelled: "on", ignore_case: "on", ignore_accents: "on", whole_word: "on",
  text: "Zoe Martin flew from Zurich to SÃO PAULO for Bluebird. Dr Okafor, who runs Bluebird, stayed in "
    + "Zürich to watch the bluebirds, and will brief Zoë Martin on Monday.",
};

/** @type {Record<string, Record<string, string> | string[][]>} */
export const EXAMPLES = {
  "Overlaps": {},
  "Tag names": PEOPLE,
  "Redact": { ...PEOPLE, view: "replace", how: "template", template: "<{label}>" },
  "See through disguises": [
    ["patterns", "free money\ncasino\nbet"], ["allow", "alphabet"], ["ignore_case", "on"],
    ["ignore_accents", "on"], ["normalize", "nfkc"], ["skip", "spaces"], ["skip", "punctuation"],
    ["skip", "invisible"],
    ["text", "F.R.E.E  m-o-n-e-y at our ｃａｓｉｎｏ!\nPlace a b\u200be\u200bt in the Cásíñó tonight.\n"
      + "The alphabet is innocent."]],
  "Filter a log": {
    patterns: "ERROR\ntimeout", view: "grep",
    text: "09:14:02 INFO  listening on :443\n09:14:09 ERROR disk 2 is full\n09:14:10 INFO  retrying\n"
      + "09:14:41 WARN  timeout after 30 s\n09:15:00 INFO  all is well\n"
      + "09:15:07 ERROR timeout at the gateway",
  },
};
