"""From the words of a label to the fields that it may name."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from soillab.sheets.form import COMMON, IDENTITY, Field, Form
from soillab.sheets.numbers import SIEVE, sieve_size
from soillab.sheets.units import SCALE, Unit, parse_unit, plain

_GREEK = {"√": " root ", "δ": " delta ", "∆": " delta ", "σ": " sigma ", "γ": " gamma ", "ρ": " rho ", "#": " no "}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LOOSE_UNIT = re.compile(rf"(?<![^\s,;_])(?:{SCALE}\s*)?[^\s,;_()\[\]]+(?:\s*/\s*[a-z]+\d(?!\w))?")
_WORD = re.compile(r"[^\W_]+")
_FORMULA = re.compile(r"\s*=.*", re.DOTALL)
_QUALIFIERS = frozenset({"before", "after", "mean", "natural", "vertical", "horizontal"})
LONGEST_LABEL = 160


class Match(NamedTuple):
    """One field that a label may name. A `loose` match left unknown words over."""

    field: str
    score: float
    unit: Unit | None
    tags: frozenset[str] = frozenset()
    key: float | None = None
    loose: bool = False


class Wording(NamedTuple):
    """A label taken apart. `words` are in the vocabulary's own terms; `symbols` are short unknown ones, like W1."""

    words: frozenset[str]
    unknown: frozenset[str]
    symbols: frozenset[str]
    units: tuple[Unit, ...]


class Vocabulary:
    """Every field that the installed tests know, with the labels for each."""

    def __init__(self, forms: Mapping[str, Form], labels: Mapping[str, list[str]]) -> None:
        every = [COMMON, *forms.values()]
        self.forms = forms
        self.fields: dict[str, Field] = {name: field for form in every for name, field in form.fields.items()}
        self.ags = {heading: name for name, field in self.fields.items() for heading in field.ags}
        self._own = {_exact(label): name for name, texts in labels.items() for label in texts}
        self._synonyms = {
            tuple(_WORD.findall(plain(text))): word
            for form in every
            for word, texts in form.words.items()
            for text in (word, *texts)
        }
        self._fillers = frozenset(word for form in every for word in form.fillers)
        self._phrases: dict[str, list[tuple[frozenset[str], str]]] = defaultdict(list)
        for name, field in self.fields.items():
            for phrase in {self._phrase(text) for text in field.en + field.id} - {frozenset()}:
                self._phrases[min(phrase)].append((phrase, name))
        self._tags = [(self._phrase(text), tag) for form in every for tag, texts in form.tags.items() for text in texts]
        self._tags += [(self._phrase(text), name) for name, form in forms.items() for text in form.titles]
        phrases = [phrase for group in self._phrases.values() for phrase, _ in group] + [p for p, _ in self._tags]
        self._known = frozenset(self._synonyms.values()).union(*phrases)
        self._spellings = sorted(self._known.union(*self._synonyms) - {""})
        self.wording = lru_cache(maxsize=16384)(self._wording)
        self.match = lru_cache(maxsize=16384)(self._match)
        self.tags = lru_cache(maxsize=16384)(self._heading_tags)

    def numeric(self, matches: tuple[Match, ...]) -> bool:
        return any(self.fields[match.field].kind != "text" for match in matches)

    def _phrase(self, text: str) -> frozenset[str]:
        return frozenset(self._translate(_WORD.findall(plain(text))))

    def _translate(self, tokens: list[str]) -> list[str]:
        words, index = [], 0
        while index < len(tokens):
            length = next((n for n in (3, 2) if tuple(tokens[index : index + n]) in self._synonyms), 1)
            words.append(self._synonyms.get(tuple(tokens[index : index + length]), tokens[index]))
            index += length
        return [word for word in words if word]

    def _respell(self, token: str) -> str:
        """The known word that a token misspells, if one is nearest."""
        if len(token) < 4 or not token.isalpha() or token in self._known or (token,) in self._synonyms:
            return token
        slips = 1 if len(token) < 9 else 2
        near = process.extract(token, self._spellings, scorer=OSA.distance, score_cutoff=slips, limit=4)
        # Among short words a changed letter usually makes another word ("rest", "test"), so they may only lose one.
        words = [
            word
            for word, distance, _ in near
            if distance == near[0][1] and word[0] == token[0] and len(word) > 4 and len(word) + len(token) > 8
        ]
        return words[0] if len({self._synonyms.get((word,), word) for word in words}) == 1 else token

    def _wording(self, text: str) -> Wording:
        text = plain(re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", text.replace("Σ", " total ").replace("∑", " total ")))
        text = re.sub(r"^(\d{1,2}|[a-z])[.)]\s+", "", text)
        text = re.sub(r"^\w{1,5}\s*=\s*(?=[a-z]{3,}\.? [a-z])", "", text)  # `Mc = Mass of can` defines its symbol
        units: list[Unit] = []

        def bracketed(match: re.Match[str]) -> str:
            unit = parse_unit(match[1])
            units.extend([unit] if unit else [])
            return f" {match[1]} " if not unit or len(match[1]) == 1 and unit.soft else " "

        def loose(match: re.Match[str]) -> str:
            unit = parse_unit(match[0].rstrip(":"))
            last = not match.string[match.end() :].strip(" :") and match.string[: match.start()].strip()
            if not unit or (unit.soft and not last) or unit.spelling in ("derajat", "skala", "division"):
                return match[0]
            units.append(unit)
            return match[0] if unit.soft and len(unit.spelling) < 3 else " "

        text = _BRACKETS.sub(bracketed, _BRACKETS.sub(bracketed, text))
        text = _LOOSE_UNIT.sub(loose, re.sub(r"(%|°\s*[cf]\b)", lambda sign: f" {sign[0].replace(' ', '')} ", text))
        text = re.sub(r"(?<=[a-z])'(?=[a-z0-9])", "", _FORMULA.sub("", text))
        for sign, word in _GREEK.items():
            text = text.replace(sign, word)
        tokens = set(self._translate([self._respell(token) for token in _WORD.findall(text)]))
        words = frozenset(tokens & self._known)
        symbols = frozenset(token for token in tokens - words if len(token) < 4 or not token.isalpha())
        return Wording(words, frozenset(tokens - words - symbols), symbols, tuple(units))

    def _match(self, text: str, unit: Unit | None = None) -> tuple[Match, ...]:
        """The fields that a label may name, given any unit that stands elsewhere. Usually one; none for other text."""
        if len(text) > LONGEST_LABEL:
            return ()
        wording = self.wording(text)
        units = (*wording.units, unit) if unit else wording.units
        if name := self._own.get(_exact(text)) or self._own.get(_exact(_BRACKETS.sub("", text))):
            fits = [each for each in units if each.measures(self.fields[name].dimension)]
            return (Match(name, 10, fits[0] if fits else None),)
        if "passing" in wording.words and (sieve := re.search(SIEVE, plain(text))):
            rest = _BRACKETS.sub(" ", re.sub(SIEVE, " ", plain(text)))
            keyed = [match for match in self.match(rest) if self.fields[match.field].keyed]
            if keyed and (size := sieve_size(sieve[0])):
                return (keyed[0]._replace(key=size),)
        contained: dict[str, list[frozenset[str]]] = defaultdict(list)
        for word in wording.words:
            for phrase, name in self._phrases.get(word, ()):
                if phrase <= wording.words:
                    contained[name].append(phrase)
        matches = [
            m for name, phrases in sorted(contained.items()) if (m := self._judge(name, phrases, wording, units))
        ]
        best = max((int(match.score) for match in matches), default=0)
        return tuple(match for match in matches if int(match.score) == best)

    def _judge(
        self, name: str, phrases: list[frozenset[str]], wording: Wording, units: tuple[Unit, ...]
    ) -> Match | None:
        """Whether a label that holds these phrases of a field names that field, and how surely."""
        field, explained = self.fields[name], frozenset().union(*phrases)
        left = {word for word in wording.words - explained - self._fillers - _QUALIFIERS if not _is_symbol(word)}
        size = max(sum(1 if _is_symbol(word) else 2 for word in phrase) for phrase in phrases)
        if left or 2 * len(wording.unknown) >= size + len(wording.words & self._fillers - explained):
            return None
        if field.kind == "text":
            extra = wording.symbols | {word for word in wording.words - explained if _is_symbol(word) or word == "mass"}
            if name in IDENTITY and (extra or wording.unknown or any(not each.soft for each in units)):
                return None
            return None if "mass" in extra or wording.words & _QUALIFIERS else Match(name, size, None)
        others = (["divisions"] if field.counts else []) + (["clock"] if field.kind in ("time", "date") else [])
        fits = [each for each in units if any(map(each.measures, [field.dimension, *others]))]
        fits.sort(key=lambda each: (each.soft and len(each.spelling) == 1, each.measures("divisions")))
        fits = [fits[-1]] if fits and all(each.soft for each in fits) else fits
        wrong = [each for each in units if not each.soft and each not in fits]
        if name in ("specific_gravity", "root_time"):  # a particle density, and a root of minutes, carry a unit
            wrong = [each for each in wrong if not each.measures("density" if name != "root_time" else "time")]
        if (wrong and not fits) or ("mass" in wording.words - explained and field.dimension not in ("mass", "percent")):
            return None
        if size == 1:  # a bare symbol says little: it needs a unit, or to stand alone
            letter = len(min(explained, key=len)) == 1
            numbered = any(symbol.isdigit() for symbol in wording.symbols)
            if numbered or (letter and field.unit and not any(each.spelling not in explained for each in fits)):
                return None
            if wording.words & self._fillers or wording.symbols:
                return None
        score = size + 0.5 * bool(fits) + 0.25 * (not wording.unknown)
        tags = wording.words & _QUALIFIERS
        return Match(name, score, fits[0] if fits else None, tags, None, bool(wording.unknown))

    def _heading_tags(self, text: str) -> frozenset[str]:
        """The tests and qualifiers that a heading names."""
        if len(text) > LONGEST_LABEL or len(text.split()) > 16:
            return frozenset()
        words = self.wording(text).words
        return frozenset(tag for phrase, tag in self._tags if phrase <= words)


def _is_symbol(word: str) -> bool:
    return len(word) < 3 or not word.isalpha()


def _exact(label: str) -> str:
    return " ".join(_WORD.findall(plain(label)))
