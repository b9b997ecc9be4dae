"""Unit names in many languages, stored in lower case without accents."""
# ruff: noqa: RUF001

from __future__ import annotations

from reltool.formats.cells.notation import folded, word_set


def _sized(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in folded(words).split()}


# Ambiguous words are omitted: j is a day in French and a year in German.
HOURS = _sized(
    {
        "s sec secs second seconds sek sekunde sekunden sekunder seconde secondes seconden "
        "segundo segundos secondi сек секунд 秒": 1 / 3600,
        "min mins minute minutes minuten minuut minuto minutos minuti minuter minutter minut "
        "minuty minutach minuuttia dakika мин минут минуты минутах 分 分钟 분": 1 / 60,
        "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur uren timme "
        "timmar timer godz godzin godzina godziny godzinach godzinę hod hodin hodiny tunti tuntia "
        "tunteina saat ч час часа часы часов часах 小时 小時 ώρες": 1,
        "d day days tag tage tagen jour jours día días dia dias giorno giorni gg dag dagen dagar "
        "dager dage dygn døgn dni dzień dniach doba dny dnů dnech päivä päivää päivinä vrk gün "
        "nap napban zile сут сутки суток сутках дн день дни дней "
        "днях 天 天数 日 日数 일 ημέρες": 24,
        "wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane weken "
        "vecka veckor uke uker uger tygodnie tygodni нед недели недель 周 週": 168,
        "mo mos mth mths month months monat monate monaten mois mes meses mese mesi maand maanden "
        "månad månader måneder miesiące miesięcy мес месяц месяцы месяцев 月": 730,
        "a y yr yrs year years annum jahr jahre jahren an ans année années año años anno anni jaar "
        "jaren år rok roku lat lata latach vuosi vuotta vuodessa yıl год года году годы лет годах "
        "年 년 έτος": 8760,
    }
)
HOW_OFTEN = _sized(
    {
        "hourly stündlich": 1,
        "daily täglich": 24,
        "weekly wöchentlich": 168,
        "monthly monatlich mensuel mensual": 730,
        "annual annually annualized annualised yearly pa jährlich jährliche jaehrliche annuel "
        "annuelle annuels annuelles anual anuales anuais annuo annua annuale annui jaarlijks "
        "jaarlijkse årlig roczna rocznie": 8760,
    }
)
KILOMETRES = _sized(
    {
        "m metre metres meter meters metern metro metros metri м 米": 0.001,
        "km kms kilometre kilometres kilometer kilometers kilometern kilómetro kilómetros "
        "chilometri км 公里 千米": 1,
        "mi mile miles": 1.609344,
        "ft foot feet": 0.0003048,
        "kft": 0.3048,
        "yd yard yards": 0.0009144,
    }
)
PARTS = _sized(
    {
        "% percent percentage pct prozent procent pourcent pourcentage porcentaje porciento "
        "percento percentuale": 100,
        "‰ permille promille": 1000,
        "ppm": 1e6,
        "pu perunit fraction decimal perdemand ondemand": 1,
    }
)
MULTIPLES = _sized(
    {
        "hundred": 1e2,
        "thousand tausend": 1e3,
        "million millions millionen mio millón millones": 1e6,
        "billion": 1e9,
    }
)
PER = word_set("/ per pro par por je every pr на в al all na")
IN = word_set("in en em i w v в")
# Words that do not affect the size of a unit, such as "failures" in "failures per year".
COUNTED = word_set(
    "f fail failure failures fault faults outage outages occ occurrences event events x times no "
    "nr number break breaks burst bursts trip trips interruptions int cuts repair repairs rep "
    "ausfall ausfälle störungen fehler panne pannes défauts défaillances falla fallas fallos "
    "falhas averías guasti storingen fel feil awarie отказов отк 次 回 件 of de und and et "
    "circuit ckt cct operating calendar"
)
# Units, or qualifiers of units, with no fixed length in hours.
VAGUE = word_set(
    "working work business man person shift shifts cycle cycles operations fortnight fortnights "
    "quarter quarters decade decades century wd kh khr khrs khours ms arbeitstage arbeitstagen "
    "werktage werktagen schichten ouvrés ouvrables hábiles laborables úteis lavorativi werkdagen "
    "workdays j thousands"
)
# Units of unrelated quantities, such as power, flow and money.
OF_OTHER_THINGS = word_set(
    "w kw mw gw var kvar mvar mvars va kva mva kv ka amp amps ohm ohms hz nm bps kbps mbps gbps "
    "kbit mbit gbit mb gb gbe l lps gpm mgd cfs cms m3 mld bar psi kpa kg eur usd gbp chf € $ £ "
    "kwh mwh veh vehicles"
)
