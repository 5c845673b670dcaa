"""What the headings of columns, and the labels of header rows, say in five languages."""

import re
import unicodedata
from functools import lru_cache

# Each role's headings, in small letters without accents, and with _ for whatever is between words.
_ROLES = {
    "period": "period[seo]?|time_period|zeitraum|ref_date|reference_period|year_?month|yyyymm",
    "date": "dates?|observation_date|period_start_date|sasdate|time|datum|zeit|fecha|data|tempo|ds|timestamp",
    "month": "month|mois|monat|mes|mese|mon",
    "quarter": "quarter|qtr|trimestre|quartal",
    "year": "year|yr|annee|jahr|ano|anno",
    "series": "series|serie|series_(id|key|code|name)|key|vector|idbank|cdid|mnemonic|sourcekey|zeitreihe",
    "key": "variable|indicator|code|id|name",
    "value": "value|obs_value|valeur|wert|valor|valore",
    "status": r"(.+_)?(status|flags?|flag_codes)|codes|statut|kennzeichen|.+_q",
    "title": "title|series_title|titre|titel|titulo|titolo|libelle|label|description|bezeichnung",
    "unit": "units?|unite|einheit|unidad|unita|uom|unit_(of_)?measure|value_unit",
    "scale": "scalar_factor|unit_mult(iplier)?|dimension",
    "valid_from": "realtime_start(_date)?|valid_from|released_at|vintage(_date)?",
    "valid_to": "realtime_end(_date)?|valid_to",
    "note": (
        "(important_|foot)?notes?|comments?|remarks?|bemerkung|source|quelle|fuente|fonte|frequency|decimals|"
        "last_updated?|stand_vom|derniere_mise_a_jour|release_date|next_release|transform|factors|symbol|"
        "terminated|dguid|coordinate|uom_id|scalar_id|release_id|series_(start|end)|no_obs|collection_month"
    ),
}
_PATTERN = re.compile("|".join(f"(?P<{role}>{headings})" for role, headings in _ROLES.items()))

PERIOD_ROLES = ("period", "date", "month", "quarter", "year")  # the most telling first


@lru_cache(maxsize=16384)
def role_of(heading: str) -> str | None:
    match = _PATTERN.fullmatch(normalize_heading(heading)) if len(heading) < 200 else None
    return match.lastgroup if match else None


def normalize_heading(heading: str) -> str:
    plain = unicodedata.normalize("NFKD", heading.lower()).encode("ascii", "ignore").decode()
    return re.sub(r"[\W_]+", "_", plain).strip("_")
