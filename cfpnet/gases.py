"""Global warming potentials over 100 years, from IPCC AR6 as table D.1 of the engine rule lists them."""

import unicodedata
from decimal import Decimal

GWP = {
    "CO2": Decimal("1"),
    "CH4": Decimal("27.9"),
    "N2O": Decimal("273"),
    "NF3": Decimal("17400"),
    "SF6": Decimal("25200"),
    "HFC-23": Decimal("14600"),
    "HFC-32": Decimal("771"),
    "HFC-41": Decimal("135"),
    "HFC-125": Decimal("3740"),
    "HFC-134": Decimal("1260"),
    "HFC-134a": Decimal("1530"),
    "HFC-143": Decimal("364"),
    "HFC-143a": Decimal("5810"),
    "HFC-152": Decimal("21.5"),
    "HFC-152a": Decimal("164"),
    "HFC-161": Decimal("4.84"),
    "HFC-227ca": Decimal("2980"),
    "HFC-227ea": Decimal("3600"),
    "HFC-236cb": Decimal("1350"),
    "HFC-236ea": Decimal("1500"),
    "HFC-236fa": Decimal("8690"),
    "HFC-245ca": Decimal("787"),
    "HFC-245cb": Decimal("4550"),
    "HFC-245ea": Decimal("255"),
    "HFC-245eb": Decimal("325"),
    "HFC-245fa": Decimal("962"),
    "HFC-263fb": Decimal("74.8"),
    "HFC-272ca": Decimal("599"),
    "HFC-329p": Decimal("2890"),
    "HFC-365mfc": Decimal("914"),
    "HFC-43-10mee": Decimal("1600"),
    "HFO-1123": Decimal("0.005"),
    "HFO-1132a": Decimal("0.052"),
    "HFO-1141": Decimal("0.024"),
    "HFO-1225ye(Z)": Decimal("0.344"),
    "HFO-1225ye(E)": Decimal("0.118"),
    "HFO-1234ze(Z)": Decimal("0.315"),
    "HFO-1234ze(E)": Decimal("1.37"),
    "HFO-1234yf": Decimal("0.501"),
    "HFO-1336mzz(E)": Decimal("17.9"),
    "HFO-1336mzz(Z)": Decimal("2.08"),
    "HFO-1243zf": Decimal("0.261"),
    "HFO-1345zfc": Decimal("0.182"),
    "3,3,4,4,5,5,6,6,6-Nonafluorohex-1-ene": Decimal("0.204"),
    "3,3,4,4,5,5,6,6,7,7,8,8,8-Tridecafluorooct-1-ene": Decimal("0.162"),
    "3,3,4,4,5,5,6,6,7,7,8,8,9,9,10,10,10-Heptadecafluorodec-1-ene": Decimal("0.141"),
    "3,3,3-trifluoro-2-(trifluoromethyl)prop-1-ene": Decimal("0.377"),
    "1,1,2,2,3,3-hexafluorocyclopentane": Decimal("120"),
    "1,1,2,2,3,3,4-heptafluorocyclopentane": Decimal("231"),
    "1,3,3,4,4,5,5-heptafluorocyclopentene": Decimal("45.1"),
    "(4s,5s)-1,1,2,2,3,3,4,5-octafluorocyclopentane": Decimal("258"),
    "HFO-1438ezy(E)": Decimal("8.22"),
    "HFO-1447fz": Decimal("0.235"),
    "1,3,3,4,4-pentafluorocyclobutene": Decimal("92.4"),
    "3,3,4,4-tetrafluorocyclobutene": Decimal("25.6"),
    "PFC-14": Decimal("7380"),
    "PFC-116": Decimal("12400"),
    "PFC-218": Decimal("9290"),
    "Hexafluorocyclobutene": Decimal("126"),
    "PFC-C-318": Decimal("10200"),
    "PFC-31-10": Decimal("10000"),
    "Octafluorocyclopentene": Decimal("78.1"),
    "PFC-41-12": Decimal("9220"),
    "PFC-51-14": Decimal("8620"),
    "PFC-61-16": Decimal("8410"),
    "PFC-71-18": Decimal("8260"),
    "PFC-91-18": Decimal("7480"),
    "Z-C10F18": Decimal("7800"),
    "E-C10F18": Decimal("7120"),
    "PFC-1114": Decimal("0.004"),
    "PFC-1216": Decimal("0.09"),
    "1,1,2,3,4,4-hexafluorobuta-1,3-diene": Decimal("0.004"),
    "Octafluoro-1-butene": Decimal("0.102"),
    "Octafluoro-2-butene": Decimal("1.97"),
}

# The motor rule's table C.1 goes by formula, and people by Chinese name.
_OTHER_NAMES = {
    "二氧化碳": "CO2",
    "甲烷": "CH4",
    "氧化亚氮": "N2O",
    "三氟化氮": "NF3",
    "六氟化硫": "SF6",
    "CHF3": "HFC-23",
    "CH2F2": "HFC-32",
    "CH3F": "HFC-41",
    "CF4": "PFC-14",
    "C2F6": "PFC-116",
    "C3F8": "PFC-218",
    "C4F8": "PFC-C-318",
    "C4F10": "PFC-31-10",
    "C5F12": "PFC-41-12",
    "C6F14": "PFC-51-14",
    "C7F16": "PFC-61-16",
    "C8F18": "PFC-71-18",
    "C10F18": "PFC-91-18",
}


def gas_named(spelling: str) -> str | None:
    """The gas's key in GWP, whatever the case, spaces and subscripts."""
    return _BY_SPELLING.get(_folded(spelling))


def _folded(spelling: str) -> str:
    return unicodedata.normalize("NFKC", spelling).replace(" ", "").casefold()


_BY_SPELLING = {
    _folded(spelling): gas for spelling, gas in ({gas: gas for gas in GWP} | _OTHER_NAMES).items()
}
