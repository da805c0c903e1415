"""Habits from R, from mathematics and from pasting, put into Python throughout a cell."""

import re

from epicourse.checks.mending.edits import in_code

#: What a word processor or a web page puts in place of plain characters.
_TYPESET = str.maketrans("“”‘’−–×·÷\u00a0", "\"\"''--**/ ", "\u200b\ufeff")
_KEYWORDS = "lambda|in|from|class|is|as|del|pass|yield|return|global|break|raise|try|with"
#: None of these patterns is found in sound Python.
_SPELLINGS = {
    r"\belse\s+if\b|\belseif\b": "elif",
    r"=>|≥": ">=",
    r"=<|≤": "<=",
    r"<>|≠": "!=",
    r"&&": "and",
    r"\|\|": "or",
    r"!(?=[\w(])": "not ",
    r"%/%": "//",
    r"%%": "%",
    r"(?m)(\w)\+\+[ ;]*$": r"\1 += 1",
    r"(?m)(\w)--[ ;]*$": r"\1 -= 1",
    r"²": "**2",
    r"³": "**3",
    r"√": "np.sqrt",
    r"(?<![\w.])(\d+(?:\.\d+)?)(?![eE][-+]?\d)([^\W\d])": r"\1*\2",
    r"(?<![\w.])(\d+(?:\.\d+)?) (?!(?:if|else|for|in|and|or|is|not)\b)(?=[^\W\d])": r"\1 * ",
    r"\) ?(?!(?:if|else|for|in|and|or|is|not|as|then|do)\b)(\w)": r") * \1",
    r"\b(?:Return|retrun|retun|reutrn|retrn|returns)\b": "return",
    r"\b(?:whlie|wihle)\b": "while",
    r"\besle\b": "else",
    r"\breturn\s*=": "return",
    r"(?m) +(then|do):? *$": ":",
    r"(?m)^ *end(if|for|while)? *$": "",
    r"(?m)^function\b": "def",
    r"\[ *,": "[:,",
    r"(?<=[\w\]])\$(\w+)": r'["\1"]',
    r"(?m)([-+*/]|\band|\bor) *\n\s*(?=[\w(])": r"\1 ",  # a formula broken across lines
    r"(?m)\bfor \((\w+ in .*)\):?$": r"for \1:",
    r"(?m)\bin ([01]) ?: ?(\w+|\(.*\)|\w+\(.*\)):?$": r"in range(\2):",
}


def in_python(source: str) -> str:
    """With every habit that is found put right."""
    source = _without_braces(_unpasted(source).translate(_TYPESET).expandtabs(4))
    capitals = r"(?m)^( *)(If|For|While|Else|Elif|Def)\b"
    source = re.sub(capitals, lambda found: found[1] + found[2].lower(), source)
    source = in_code(source, r"(?m)^(\s*[\w.\[\]+\-, ]+?) *<- *", r"\1 = ")
    for keyword in re.findall(rf"(?m)^\s*({_KEYWORDS}) *=(?!=)", source):
        if keyword != "return":
            source = in_code(source, rf"\b{keyword}\b(?! +[\w ,]+:| range)", f"{keyword}_")
    for dotted in re.findall(r"(?m)^\s*([A-Za-z]\w*(?:\.\w+)+) *=(?!=)", source):
        source = in_code(source, rf"(?<![\w.]){re.escape(dotted)}\b", dotted.replace(".", "_"))
    for pattern, new in _SPELLINGS.items():
        source = in_code(source, pattern, new)
    return source


def _unpasted(source: str) -> str:
    """The code alone, out of a chatbot's reply or a console's record."""
    if fenced := re.findall(r"(?ms)^ *```\w* *\n(.*?)(?:^ *```|\Z)", source):
        return "\n".join(fenced)
    prompt = r"(?m)^ *(?:>>>|\.\.\.:?|In \[\d*\]:)(?: (.*))?$"
    if re.search(r"(?m)^ *(>>>|In \[\d*\]:) ", source):
        return "\n".join(re.findall(prompt, source))
    return re.sub(r"(?m)^ *\d+[.:]? ", "", source) if re.match(r"\s*1\W+def ", source) else source


def _without_braces(source: str) -> str:
    """Blocks in braces, as blocks with colons and indents."""
    opening = r"\s*(\} *)?(if|else|elif|for|while|def|\w+ *(<-|=) *function)\b.*\{$"
    if not any(re.match(opening, line.rstrip()) for line in source.split("\n")):
        return source
    source = re.sub(r"(?m)^(\s*)(\w+) *(?:<-|=) *function *\(", r"\1def \2(", source)
    lines, depth = [], 0
    for line in source.split("\n"):
        text = line.strip()
        if text.startswith("}"):
            text, depth = text[1:].strip(), max(depth - 1, 0)
        indent = "    " * depth
        if text.endswith("{") or re.match(r"def .*:$", text):
            text, depth = text.rstrip("{: ") + ":", depth + 1
        lines.append(indent + text if text else "")
    return "\n".join(lines)
