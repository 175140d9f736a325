"""The words that order lists use. Everything is compared after `squash`, so case, accents and spacing do not matter."""

import re
import unicodedata

_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "\u0131": "i", "#": " no ", "°": "o"})


def words_of(text: str) -> list[str]:
    """Lower-case words without accents; `dueDate`, `DUE_DATE` and `Due date` give the same."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text))
    text = "".join(character for character in text if not unicodedata.combining(character))
    return re.findall(r"[^\W\d_]+|\d+", text.casefold().translate(_PLAIN_LETTERS))


def squash(text: str) -> str:
    return "".join(words_of(text))


def _terms(text: str) -> list[str]:
    return [squash(term) for term in text.split(",")]


def _numbered(text: str) -> list[str]:
    """Each term with the usual words for "number" after or before it, and alone."""
    after = _terms("id, no, nr, num, number, nummer, code, ref, reference")
    before = _terms("no, nr, no de, numero, numero de, id")
    return [
        name
        for term in _terms(text)
        for name in (*(term + word for word in after), *(word + term for word in before), term)
    ]


# For each field, groups of headers from the surest to the least sure. Two headers of one group are a tie.
FIELD_HEADERS: dict[str, list[list[str]]] = {
    "id": [
        _numbered("job"),
        _numbered(
            "manufacturing order, production order, prod order, shop order, works order, process order, planned order,"
            "mo, fertigungsauftrag, fertigungsauftrags, produktionsauftrag, fa, ordre de fabrication, of,"
            "orden de fabricación, orden de producción, ordine di produzione, ordem de produção, productieorder"
        ),
        _numbered("work order, wo, job order, orden de trabajo, werkorder") + _terms("aufnr, prod id"),
        _terms("id"),
        _numbered(
            "order, orders, auftrag, auftrags, ordre, commande, orden, pedido, ordine, commessa, ordem, zlecenie,"
            "zakázka, objednávka, sipariş, tilaus, заказ, заказа, 订单, 订单号, 工单, 工单号, 注文番号, 製番"
        ),
        _numbered("batch, lot, charge, los, task, ticket, production, sales order, so, po"),
        _terms("reference, ref, job name, order name, task name"),
        _terms("no, nr, number, nummer, numero, name"),
    ],
    "due_date": [
        _terms(
            "due date, due, due at, due on, due by, date due, due datetime, due date time, due dt, deadline,"
            "date deadline, deadline date, fälligkeit, faelligkeit, fälligkeitsdatum, faelligkeitsdatum, fällig,"
            "fällig am, échéance, date d'échéance, date limite, vencimiento, fecha de vencimiento, fecha límite,"
            "scadenza, data di scadenza, data scadenza, prazo, vervaldatum, förfallodatum, срок, 交期, 納期"
        ),
        _terms(
            "delivery date, delivery, deliver by, ship by, ship by date, ship date, shipping date, shipment date,"
            "required date, date required, required by, required, req date, need by, need by date, need date,"
            "needed by, promised date, promise date, promised, requested date, requested delivery date,"
            "commitment date, finish by, complete by, target date, liefertermin, lieferdatum, termin, wunschtermin,"
            "date de livraison, délai, fecha de entrega, fecha entrega, entrega, data di consegna, data consegna,"
            "consegna, data de entrega, leverdatum, leveransdatum, leveringsdato, termin realizacji, termín dodání,"
            "teslim tarihi, 交货日期"
        ),
        _terms("basic finish date, basic finish, basic fin date, bsc finish, gltrp, eckendtermin, eckende, endtermin"),
        _terms("due time"),
    ],
    "due_time": [_terms("due time, time due, deadline time, delivery time, basic finish time, gluzp, uhrzeit, time")],
    "release_date": [
        _terms("release date, release, release at, release time, earliest start, earliest start date, not before"),
        _terms(
            "available from, material available, material available date, material date, ready time,"
            "frühester start, freigabedatum, verfügbar ab, début au plus tôt, disponible desde"
        ),
    ],
    "weight": [_terms("tardy weight, tardiness weight, job weight, penalty, late penalty"), _terms("weight")],
    "family": [
        _terms("family, setup family, setup group, setup class, changeover group, rüstgruppe, rüstfamilie"),
        _terms("product family, part family, familie, produktfamilie, famille, familia, famiglia"),
    ],
    "stage": [
        _terms(
            "stage, stage name, work center, work centre, work ctr, work center no, work center name, workstation,"
            "station, resource, resource group, machine group, machine, department, process, operation,"
            "operation name, operation description, operation short text, step, activity, arbeitsplatz, arbpl,"
            "arbeitsgang, vorgang, maschine, poste de travail, poste de charge, centro de trabajo, operación,"
            "centro di lavoro, fase, etapa, étape"
        )
    ],
    "duration": [
        _terms("duration, expected duration, duration expected, planned duration, processing time, process time"),
        _terms(
            "run time, operation time, machine time, planned time, standard time, dauer, bearbeitungszeit, laufzeit,"
            "vorgabezeit, durée, durée prévue, duración, duración esperada, durata, duração, duur"
        ),
        _terms("time, total time, work, zeit, temps, tiempo, tempo"),
    ],
    "step": [
        _terms("sequence, seq, step, step no, operation, operation no, operation number, op no, oper no, op, vornr")
        + _terms("activity, vorgang")
    ],
    "machine": [],
}

DUE_WORDS = frozenset(_terms("due, deadline, liefertermin, fälligkeit, échéance"))
NOT_DUE_WORDS = frozenset(_terms("amount, balance, qty, quantity, past, over, days, until, payment, invoice, week, to"))
PRIORITY_WORDS = frozenset(_terms("priority, prio, priorität, priorité, prioridad, priorità, urgency, rank"))
QUANTITY_WORDS = frozenset(_terms("quantity, qty, menge, quantité, cantidad, quantità"))
NOT_STAGE_WORDS = (
    QUANTITY_WORDS
    | PRIORITY_WORDS
    | frozenset(
        _terms(
            "id, no, nr, number, code, index, row, pos, position, item, sku, material, article, artikel, product,"
            "customer, kunde, zip, price, preis, cost, amount, value, total, sum, summe, pcs, pieces, weight, gewicht,"
            "date, datum, due, week, year, status, rev, revision, version, plant, werk, lead, unnamed"
        )
    )
)
"""A column of numbers under one of these words is not suggested as a stage."""
UNIT_WORDS = frozenset(_terms("unit, units, uom, un, einheit, zeiteinheit, unité, unidad, unità"))
TIME_WORDS = frozenset(
    _terms(
        "t, p, pt, time, times, duration, processing, process, proc, run, stage, in, of, at, on, for, de, planned,"
        "expected, est, estimated, zeit, dauer, temps, durée, tiempo, duración, tempo, durata"
    )
)
"""Words that may stand beside a stage's name in its header."""

UNIT_SECONDS = {
    name: seconds
    for seconds, names in {
        1: "s, sec, secs, second, seconds, sek, sekunde, sekunden, secondes, seg, segundos, secondi, сек, 秒",
        60: "m, mn, min, mins, minute, minutes, minuten, minutos, minuti, minuter, мин, 分, 分钟",
        3600: "h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, hora, horas, ore, uur, godz, ч, 小时",
        86_400: "d, day, days, tag, tage, jour, jours, día, días, giorni, dagen",
    }.items()
    for name in _terms(names)
}

TOTAL_LABELS = frozenset(
    _terms(
        "total, totals, grand total, subtotal, sum, summe, gesamt, gesamtsumme, zwischensumme, ergebnis,"
        "gesamtergebnis, overall result, totale, totaal, totalt, totaux, total général, total general, sous-total,"
        "somme, suma, summa, razem, celkem, toplam, итого, всего, 合计, 总计, 合計, average, mittelwert"
    )
)

MONTH_NAMES = [
    _terms(names)
    for names in (
        "january, januar, jänner, janvier, enero, gennaio, janeiro, januari, styczeń, stycznia, ocak, января, январь",
        "february, februar, février, febrero, febbraio, fevereiro, februari, luty, lutego, şubat, февраля, февраль",
        "march, märz, maerz, mrz, mars, marzo, março, maart, mrt, marts, marzec, marca, mart, марта",
        "april, avril, abril, aprile, kwiecień, kwietnia, nisan, апреля, апрель",
        "may, mai, mayo, maggio, maio, mei, maj, maja, mayis, мая, май",
        "june, juni, juin, junio, giugno, junho, czerwiec, czerwca, haziran, июня, июнь",
        "july, juli, juillet, julio, luglio, julho, lipiec, lipca, temmuz, июля, июль",
        "august, août, agosto, augustus, augusti, sierpień, sierpnia, ağustos, августа",
        "september, septembre, septiembre, settembre, setembro, wrzesień, września, eylül, сентября, сентябрь",
        "october, oktober, octobre, octubre, ottobre, outubro, październik, października, ekim, октября, октябрь",
        "november, novembre, noviembre, novembro, listopad, listopada, kasim, ноября, ноябрь",
        "december, dezember, décembre, diciembre, dicembre, dezembro, grudzień, grudnia, aralik, декабря, декабрь",
    )
]
WEEKDAY_NAMES = _terms(
    "monday, tuesday, wednesday, thursday, friday, saturday, sunday, montag, dienstag, mittwoch, donnerstag, freitag,"
    "samstag, sonntag, lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche, lunes, martes, miércoles, jueves,"
    "viernes, sábado, domingo, lunedì, martedì, mercoledì, giovedì, venerdì, sabato, domenica, maandag, dinsdag,"
    "woensdag, donderdag, vrijdag, zaterdag, zondag, segunda, terça, quarta, quinta, sexta, feira"
)
DATE_FILLERS = frozenset(
    _terms(
        "t, st, nd, rd, th, er, o, of, the, at, de, del, den, um, uhr, à, las, alle, om, kl, r, 年, 月, 日, 년, 월, 일"
    )
) | {"\u0433"}
