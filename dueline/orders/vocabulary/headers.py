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
    before = _terms("no, nr, no de, no do, numero, numero de, numer, číslo, номер, id")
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
            "orden de fabricación, orden de producción, ordine di produzione, ordem de produção, productieorder,"
            "iş emri, 生产订单, 生产订单号, 製造指図, 指図番号, 작업지시번호"
        ),
        _numbered("work order, wo, job order, orden de trabajo, werkorder") + _terms("aufnr, prod id, wip entity name"),
        _terms("id"),
        _numbered(
            "order, orders, auftrag, auftrags, ordre, commande, orden, pedido, ordine, commessa, ordem, zlecenie,"
            "zlecenia, zakázka, zakázky, objednávka, rendelés, rendelésszám, comandă, sipariş, tilaus, tilausnumero,"
            "заказ, заказа, 订单, 订单号, 订单编号, 工单, 工单号, 注文番号, 受注番号, 製番, 주문번호"
        ),
        _numbered("batch, lot, charge, los, task, ticket, production, sales order, so, po, document"),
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
        _terms("due time, dj, dd"),
    ],
    "due_time": [_terms("due time, time due, deadline time, delivery time, basic finish time, gluzp")],
    "release_date": [
        _terms("release date, release, release at, earliest start, earliest start date, not before"),
        _terms(
            "available from, material available, material available date, material date, ready time,"
            "frühester start, freigabedatum, verfügbar ab, début au plus tôt, disponible desde"
        ),
        _terms("release time, rj"),
    ],
    "release_time": [_terms("release time")],
    "line": [_terms("line, line no, line number, order line, suffix, job suffix, pos, position, ligne, línea")],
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
DUE_STEMS = _terms(
    "deliver, dlv, ship, dispatch, despatch, promis, requir, request, req, need, commit, finish, complet, ending,"
    "end date, ex factory, etd, crd, liefer, termin, fertigstell, versand, ende, livr, expédi, entreg, prazo, consegn,"
    "lever, forfal, toimit, dostaw, dodán, határid, szállít, teslim, срок, отгруз, постав, 交货, 交貨, 交期, 納期,"
    "納品, 出荷, 납기"
)
"""Parts of a header that suggest a due date, if the column holds dates and no header is surer."""
NOT_DUE_STEMS = _terms(
    "actual, real, start, begin, creat, last, shipped, delivered, completed, finished, invoice, pay, material, vendor,"
    "supplier, lieferant, bestell, requisition, eingang, kalender, факт"
)
WEEK_WORDS = frozenset(_terms("week, weeks, wk, cw, kw, woche, kalenderwoche, semaine, semana, settimana"))
CLOCK_WORDS = _terms(
    "time, zeit, heure, hora, ora, tijd, tid, godzina, čas, saat, saati, время, 时间, 時刻, 時間, 시간"
)
SETUP_STEMS = _terms("setup, set hours, changeover, rüst, ruest, réglage, preparación, attrezzaggio")
CLOSED_STATES = frozenset(
    _terms("cancelled, canceled, closed, complete, completed, done, finished, shipped, storniert, erledigt, annulé")
)
PRIORITY_WORDS = frozenset(_terms("priority, prio, priorität, priorité, prioridad, priorità, urgency, rank"))
CUSTOMER_WORDS = frozenset(_terms("customer, client, cliente, kunde, klant"))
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
LOOSE_TIME_WORDS = TIME_WORDS | frozenset(
    _terms("op, operation, step, station, machine, cycle, std, standard, total, prod, production, work, required")
)
"""The same, where no header names the stage more plainly."""

UNIT_SECONDS = {
    name: seconds
    for seconds, names in {
        1: "s, sec, secs, second, seconds, sek, sekunde, sekunden, secondes, seg, segundos, secondi, сек, 秒",
        60: "m, mn, min, mins, minute, minutes, minuten, minutos, minuti, minuter, minut, perc, dk, dakika,"
        "мин, минут, минуты, 分, 分钟, 분",
        3600: "h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, hora, horas, ore, uur, uren, godz,"
        "hod, óra, saat, tim, timmar, ч, час, часы, 小时",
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
        "january, januar, jänner, janvier, enero, gennaio, janeiro, januari, styczeń, stycznia, ocak, января, январь,"
        "leden, ledna, január",
        "february, februar, février, febrero, febbraio, fevereiro, februari, luty, lutego, şubat, февраля, февраль,"
        "únor, února, február",
        "march, märz, maerz, mrz, mars, marzo, março, maart, mrt, marts, marzec, marca, mart, марта,"
        "březen, března, március",
        "april, avril, abril, aprile, kwiecień, kwietnia, nisan, апреля, апрель, duben, dubna, április",
        "may, mai, mayo, maggio, maio, mei, maj, maja, mayis, мая, май, květen, května, május",
        "june, juni, juin, junio, giugno, junho, czerwiec, czerwca, haziran, июня, июнь, června, június",
        "july, juli, juillet, julio, luglio, julho, lipiec, lipca, temmuz, июля, июль, července, július",
        "august, août, agosto, augustus, augusti, sierpień, sierpnia, ağustos, августа, srpen, srpna, augusztus",
        "september, septembre, septiembre, settembre, setembro, wrzesień, września, eylül, сентября, сентябрь,"
        "září, szeptember",
        "october, oktober, octobre, octubre, ottobre, outubro, październik, października, ekim, октября, октябрь,"
        "říjen, října",
        "november, novembre, noviembre, novembro, listopad, listopada, kasim, ноября, ноябрь",
        "december, dezember, décembre, diciembre, dicembre, dezembro, grudzień, grudnia, aralik, декабря, декабрь,"
        "prosinec, prosince",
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
        "t, st, nd, rd, th, er, o, of, the, at, de, del, den, um, uhr, à, las, alle, om, kl, r, eod,"
        "年, 月, 日, 년, 월, 일"
    )
) | {"\u0433"}
