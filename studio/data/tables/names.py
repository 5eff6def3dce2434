"""The usual names of columns, the likeliest first, and how a heading is compared with them."""

import re
import unicodedata
from functools import lru_cache

from studio.data.tables.cells import without_footnote


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


ORIGIN = _names(
    "origin, orig, from, o, origins, source, src, ori, org, previous residence, previous, prev, former, move out, "
    "outmigration, departure, sending, year ago, years ago, herkunft, von, origine, origen, origem, herkomst, van, "
    "fra, från, 전출지, out migration, résidence antérieure, residencia anterior"
)
DESTINATION = _names(
    "destination, dest, to, d, destinations, target, dst, des, current residence, current, usual residence, present, "
    "move in, inmigration, arrival, receiving, ziel, nach, destino, destinazione, bestemming, naar, til, till, 전입지, "
    "in migration, curr, enumeration, résidence actuelle, residencia actual, residência atual"
)
# Names that tell origin from destination only when the other one stands beside them.
END_PAIRS = (("i", "j"), ("out", "in"), ("outla", "inla"), ("old", "new"), ("start", "end"), ("oid", "did"))
# Tiers: a name of the first beats one of the second, but two of one tier leave the choice open.
FLOW_TIERS = (
    _names("flow, flows, migrants, movers, moves, migrations, migration, flux, wanderungen"),
    _names("count, persons, people, individuals, trips, anzahl, personen, aantal, antal, freq, frequency"),
    _names("n, number, value, obs value, estimate, total, data"),
)
FLOW = tuple(name for tier in FLOW_TIERS for name in tier)
ZONE = _names(
    "zone, code, id, geoid, bsu, fips, key, geo, geography, area, district, region, unit, place, municipality, "
    "county, state, province"
)
NAME = _names("name, label, nom, naam, nombre, nome, navn, namn, nazwa")
POPULATION_TIERS = (
    _names(
        "population, pop, par, population at risk, total population, inhabitants, residents, einwohner, bevölkerung, "
        "población, população, popolazione, bevolking, befolkning"
    ),
    _names("persons, people, total, count, value, obs value, estimate"),
)
POPULATION = tuple(name for tier in POPULATION_TIERS for name in tier)
REGION = _names("region, asr, group, cluster, zonation, regions")
AREA = _names("area, area km2, km2, sqkm, sq km, surface, fläche, superficie")
LONGITUDE = _names("longitude, lon, long, lng, longitud, longitudine, längengrad, intptlon, intptlong")
LATITUDE = _names("latitude, lat, latitud, latitudine, breitengrad, intptlat")
EASTING = _names("x, coord x, xcoord, coordx, cx, easting, east")
NORTHING = _names("y, coord y, ycoord, coordy, cy, northing, north")
DISTANCE = _names("distance, dist, km, dij, time, minutes, duration, cost, length")
NEIGHBOUR = _names("neighbour, neighbor, neighbours, neighbors, adjacent, focal, nbr")
PERIOD = _names("period, year, time period, date, jahr, année, año")
AGE = _names("age, age grp, age group, ages, age band, alter")
SEX = _names("sex, gender")
SEXES = _names("male, males, female, females, men, women")
BIRTHPLACE = _names("birthplace, place of birth, region of birth, born, pob")
GROUPING = (*PERIOD, *AGE, *SEX, *BIRTHPLACE, "cohort", "month", "quarter")


@lru_cache(maxsize=4096)
def words(heading: str) -> str:
    """'OriginCode', 'origin_code' and 'Origin code*' are all 'origin code'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", without_footnote(heading)))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def squeezed(heading: str) -> str:
    return words(heading).replace(" ", "")


def mentions(heading: str, names: tuple[str, ...]) -> bool:
    """Whether one of the names stands in the heading as whole words."""
    padded = f" {words(heading)} "
    return any(f" {words(name)} " in padded for name in names)


def is_named(heading: str, names: tuple[str, ...]) -> bool:
    return squeezed(heading) in map(squeezed, names)


_RUN_TOGETHER = re.compile(
    r"\b(origin|orig|destination|dest|herkunft|ziel|from)s?(?=(code|id|name|fips|zone|region|kreis|land|gemeinde)\b)"
)


def end_named(heading: str) -> str | None:
    """Whether a heading speaks of the "origin" or the "destination". Short words such as 'to' count last."""
    heading = _RUN_TOGETHER.sub(r"\1 ", words(heading))
    for longer_than in (5, 2, 0):
        for end, names in (("origin", ORIGIN), ("destination", DESTINATION)):
            if mentions(heading, tuple(name for name in names if len(name) > longer_than)):
                return end
    return None


_USUAL = {
    squeezed(name)
    for names in (ORIGIN, DESTINATION, FLOW, ZONE, NAME, POPULATION, REGION, DISTANCE, NEIGHBOUR, PERIOD, AGE, SEX)
    for name in names
    if len(name) > 3 or name in ("to", "id", "age", "sex", "pop")
}
_MARGIN = re.compile(
    r"\b(moe|margins? of error|(standard|std) (error|err|deviation|dev)|stderr|confidence"
    r"|(lower|upper) (bound|limit|ci))\b|^(se|cv|ci|rse)$"
)
_TOTAL = re.compile(
    r"((grand|sub|row|column|national) ?)?(totals?|totale|totaal|totalt|sum|summe|suma)"
    r"( (of|for|all|in|out|inflows?|outflows?|général|general|migrants|migration|flows?|moves|population|persons)\b.*)?"
    r"|all|all (ages?|persons|people|sexes|years|areas|zones|regions|origins|destinations|groups|categories)\b.*"
    r"|both|both sexes|persons|overall|whole country|nationwide|insgesamt|gesamt|zusammen|ensemble|i alt|ogółem|razem"
    r"|celkem|yhteensä|ambos sexos|всего|итого|계|합계|총계|전국|合计|总计|合計|総数"
)
_BALANCE = re.compile(
    r"(net|gross|in|out) ?(flows?|migra(tion|nts))( rate)?|net( gain| change| moves)?|balance|saldo|solde|turnover"
    r"|arrivals|departures"
)


def is_usual(heading: str) -> bool:
    return squeezed(heading) in _USUAL


def counts_rows(heading: str) -> bool:
    """Whether a column is one that programs add to number the rows."""
    return squeezed(heading) in ("fid", "ogcfid", "objectid", "objectid1", "oid", "gid", "index", "row", "unnamed0")


def is_margin(heading: str) -> bool:
    """Whether a column holds margins of error."""
    return "±" in heading or bool(_MARGIN.search(words(heading)))


def is_balance(label: str) -> bool:
    """Whether a line beside a matrix sums up a zone's flows in or out, or their difference."""
    return bool(_BALANCE.fullmatch(words(label)))


def is_total(label: str) -> bool:
    """Whether a label says that its row, column or level adds up others."""
    return bool(_TOTAL.fullmatch(re.sub(r"^\d+ | \d$", "", words(label))))
