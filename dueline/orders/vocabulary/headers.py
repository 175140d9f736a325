"""The headers of each field, and the words that stand in headers."""

from dueline.orders.vocabulary.words import terms


def _numbered(text: str) -> list[str]:
    """Each term with the usual words for "number" after or before it, and alone."""
    after = terms("id, no, nr, num, number, nummer, code, ref, reference")
    before = terms("no, nr, no de, no do, numero, numero de, numer, číslo, номер, id")
    return [
        name
        for term in terms(text)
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
            "ordem de fabricação, ordem produção, orden fabricación, orden producción, ordine produzione, odp,"
            "iş emri, 生产订单, 生产订单号, 製造指図, 指図番号, 작업지시번호"
        ),
        _numbered("work order, wo, job order, orden de trabajo, werkorder") + terms("aufnr, prod id, wip entity name"),
        terms("id"),
        _numbered(
            "order, orders, auftrag, auftrags, ordre, commande, orden, pedido, ordine, commessa, ordem, zlecenie,"
            "zlecenia, zakázka, zakázky, objednávka, rendelés, rendelésszám, comandă, sipariş, tilaus, tilausnumero,"
            "заказ, заказа, 订单, 订单号, 订单编号, 工单, 工单号, 注文番号, 受注番号, 製番, 주문번호"
        ),
        _numbered("batch, lot, charge, los, task, ticket, production, sales order, so, po, document"),
        terms("reference, ref, job name, order name, task name"),
        terms("no, nr, number, nummer, numero, name"),
    ],
    "due_date": [
        terms(
            "due date, due, due at, due on, due by, date due, due datetime, due date time, due dt, deadline,"
            "date deadline, deadline date, fälligkeit, faelligkeit, fälligkeitsdatum, faelligkeitsdatum, fällig,"
            "fällig am, échéance, date d'échéance, date limite, vencimiento, fecha de vencimiento, fecha límite,"
            "scadenza, data di scadenza, data scadenza, prazo, vervaldatum, förfallodatum, срок, 交期, 納期"
        ),
        terms(
            "delivery date, delivery, deliver by, ship by, ship by date, ship date, shipping date, shipment date,"
            "required date, date required, required by, required, req date, need by, need by date, need date,"
            "needed by, promised date, promise date, promised, requested date, requested delivery date,"
            "commitment date, finish by, complete by, target date, liefertermin, lieferdatum, termin, wunschtermin,"
            "date de livraison, délai, fecha de entrega, fecha entrega, entrega, data di consegna, data consegna,"
            "consegna, data de entrega, leverdatum, leveransdatum, leveringsdato, termin realizacji, termín dodání,"
            "teslim tarihi, 交货日期"
        ),
        terms(
            "basic finish date, basic finish, basic fin date, bsc finish, gltrp, eckendtermin, eckende, endtermin,"
            "data-base fim, data-base do fim, data-base de fim, fim-base, fecha fin extrema, fecha de fin extrema,"
            "fe fin extrema, fin extremo, fin extrema, date de fin planifiée, date fin planifiée, fin planifiée,"
            "date de fin au plus tard, fin au plus tard, data fine cardine, data di fine cardine, fine cardine"
        ),
        terms("due time, dj, dd"),
    ],
    "due_time": [terms("due time, time due, deadline time, delivery time, basic finish time, gluzp")],
    "release_date": [
        terms("release date, release, release at, earliest start, earliest start date, not before"),
        terms(
            "available from, material available, material available date, material date, ready time,"
            "frühester start, freigabedatum, verfügbar ab, début au plus tôt, disponible desde"
        ),
        terms("release time, rj"),
    ],
    "release_time": [terms("release time")],
    "line": [
        terms(
            "line, line no, line number, order line, suffix, job suffix, pos, position, ligne, línea, asm, asm seq,"
            "assembly seq, prod order line no, routing reference no"
        )
    ],
    "weight": [terms("tardy weight, tardiness weight, job weight, penalty, late penalty"), terms("weight")],
    "family": [
        terms("family, setup family, setup group, setup class, changeover group, rüstgruppe, rüstfamilie"),
        terms("product family, part family, familie, produktfamilie, famille, familia, famiglia"),
    ],
    "stage": [
        terms(
            "stage, stage name, work center, work centre, work ctr, work center no, work center name, workstation,"
            "station, resource, resource group, machine group, machine, department, process, operation,"
            "operation name, operation description, operation short text, step, activity, arbeitsplatz, arbpl,"
            "arbeitsgang, vorgang, maschine, poste de travail, poste de charge, centro de trabajo, operación,"
            "centro di lavoro, centro lavoro, cdl, centro de trabalho, centro trabalho, centrab, puesto de trabajo,"
            "puesto trabajo, pto trabajo, pto tbjo, poste travail, pos trav, work cntr, wc, wc vendor, operação,"
            "operazione, fase, etapa, étape, machine center, machine centre"
        )
    ],
    "duration": [
        terms("duration, expected duration, duration expected, planned duration, processing time, process time"),
        terms(
            "run time, operation time, machine time, planned time, standard time, dauer, bearbeitungszeit, laufzeit,"
            "vorgabezeit, durée, durée prévue, duración, duración esperada, durata, duração, duur,"
            "bearbeitung, maschinenzeit, temps de traitement, durée de traitement, temps machine, temps d'exécution,"
            "tiempo de tratamiento, tiempo de proceso, tiempo de ejecución, tiempo máquina, tempo de processamento,"
            "duração processamento, tempo de execução, tempo máquina, tempo di lavorazione, tempo di esecuzione,"
            "tempo macchina"
        ),
        terms(
            "cycle time, cycle, takt time, ct, unit time, piece time, stückzeit, zykluszeit, taktzeit, te,"
            "temps de cycle, temps unitaire, tiempo de ciclo, tiempo ciclo, tiempo unitario, tempo de ciclo,"
            "tempo ciclo, tempo di ciclo, tempo unitario, ciclo, smv, sam"
        ),
        terms("time, total time, work, zeit, temps, tiempo, tempo, arbeit, travail, trabajo, trabalho, lavoro"),
        terms(
            "run, prod standard, prod std, run rate, standard value, vorgabewert, remaining time, remaining work,"
            "capacity requirement, capacity requirements, kapazitätsbedarf, capacidade, necessidade de capacidade,"
            "necesidad de capacidad, besoin en capacité, fabbisogno di capacità"
        ),
    ],
    "step": [
        terms("sequence, seq, step, step no, operation, operation no, operation number, op no, oper no, op, vornr")
        + terms(
            "activity, vorgang, oper, opr, opr seq, op seq, oper seq, operation seq, operation sequence, seq no,"
            "sequence no, step number, oper num, op num, operation id, op id, routing step, opac, arbeitsgang, ag, afo,"
            "oper act, operation activity,"
            "operação, operación, operazione, phase, fase, étape, etapa, secuencia, sequência, sequenza"
        )
    ],
    "step_name": [
        terms(
            "operation name, operation description, operation short text, op description, op desc, step name,"
            "kurztext vorgang, vorgangstext, operation, op, step, activity, task, process, vorgang, arbeitsgang,"
            "operação, operación, operazione, opr short text, operation service, work orders work order"
        )
    ],
    "setup_time": [terms("preparation time, prep time, temps de préparation, durée de préparation, tr")],
    "quantity": [
        terms(
            "remaining quantity, remaining qty, qty remaining, quantity remaining, open quantity, open qty, qty open,"
            "outstanding quantity, balance qty, restmenge, offene menge"
        ),
        terms("operation quantity, operation qty, op qty, run qty, run quantity, input quantity, vorgangsmenge"),
        terms(
            "quantity to produce, qty to produce, qty to make, make quantity, make qty, prod qty, production quantity,"
            "production qty, job qty, planned quantity, planned qty, target quantity, target qty, product qty, gamng,"
            "sollmenge"
        ),
        terms(
            "quantity, qty, order quantity, order qty, qty ordered, quantity ordered, ordered qty, total quantity,"
            "required qty, qty required, pieces, pcs, units, menge, auftragsmenge, gesamtmenge, stückzahl, stück,"
            "anzahl, quantité, qté, cantidad, cant, cantidad orden, quantità, qtà, quantidade, qtd, qtde, aantal,"
            "ilość, množství, miktar, количество, 数量, 수량"
        ),
        terms("lot size, batch size, losgröße, count, parts"),
    ],
    "base_quantity": [
        terms(
            "base quantity, base qty, basismenge, quantité de base, cantidad base, quantità base, quantidade base,"
            "cavities, cavity, no of cavities, number of cavities, kavitäten, cavidades, empreintes"
        )
    ],
    "must_ship_by": [
        terms(
            "must ship by, must ship, must ship date, must-ship-by date, must deliver by, hard deadline,"
            "latest ship date, drop dead date, cancel date, spätester liefertermin, fixtermin"
        )
    ],
    "tool": [
        _numbered(
            "mould, mold, die, tool, tooling, fixture, jig, werkzeug, vorrichtung, moule, outil, outillage, molde,"
            "herramienta, troquel, stampo, ferramenta, matrijs, 模具, 金型"
        )
    ],
    "after": [
        terms(
            "after, depends on, dependency, dependencies, predecessor, predecessors, prerequisite, prerequisites,"
            "waits for, blocked by, parts, child orders, sub-orders, vorgänger, prédécesseur, predecesor"
        )
    ],
    "parent": [
        _numbered(
            "parent, parent order, parent job, parent work order, parent wo, parent mo, superior order, goes into,"
            "assembly order, successor, übergeordneter auftrag, nachfolger, ordre supérieur, orden superior,"
            "ordem superior, ordine superiore"
        )
        + terms("source, source document, origin")
    ],
    "status": [
        terms(
            "operation status, op status, oper status, step status, routing status, operation system status,"
            "vorgangsstatus, op complete, operation complete"
        ),
        terms(
            "status, state, system status, status code, systemstatus, zustand, statut, état, statut système, estado,"
            "estatus, status de sistema, status del sistema, status do sistema, status sistema, situação, stato,"
            "stato sistema, stato di sistema, статус, 状态, 状態, 상태, done, complete, completed, finished, closed,"
            "cancelled, canceled, erledigt, fertig"
        ),
        terms(
            "order status, job status, work order status, wo status, mo status, production status, prod order status,"
            "production order status, auftragsstatus, job complete, job closed"
        ),
    ],
    "actual_start": [
        terms(
            "actual start, actual start date, actual start time, act start, started, started at, started on,"
            "date started, real start, iststart, ist-beginn, iststarttermin, début réel, date de début réelle,"
            "inicio real, fecha inicio real, data início real, inizio effettivo, data inizio effettiva"
        )
    ],
    "actual_end": [
        terms(
            "actual end, actual end date, actual end time, actual finish, actual finish date, act finish, finished at,"
            "finished on, completed at, completed on, completed date, date completed,"
            "actual completion date, real end, istende, istendtermin, fin réelle, date de fin réelle, fin real,"
            "fecha fin real, fim real, data fim real, fine effettiva, data fine effettiva"
        )
    ],
    "actual_start_time": [terms("actual start time")],
    "actual_end_time": [terms("actual end time, actual finish time")],
    "actual_machine": [terms("machine used, actual machine, ran on"), terms("machine, resource, maschine, máquina")],
    # These two are used only where `columns` names them.
    "priority": [],
    "machine": [],
}

DUE_WORDS = frozenset(terms("due, deadline, liefertermin, fälligkeit, échéance"))
NOT_DUE_WORDS = frozenset(terms("amount, balance, qty, quantity, past, over, days, until, payment, invoice, week, to"))
DUE_STEMS = terms(
    "deliver, dlv, ship, dispatch, despatch, promis, requir, request, req, need, commit, finish, complet, ending,"
    "end date, ex factory, etd, crd, liefer, termin, fertigstell, versand, ende, livr, expédi, entreg, prazo, consegn,"
    "lever, forfal, toimit, dostaw, dodán, határid, szállít, teslim, срок, отгруз, постав, 交货, 交貨, 交期, 納期,"
    "納品, 出荷, 납기"
)
"""Parts of a header that suggest a due date, if the column holds dates and no header is surer."""
NOT_DUE_STEMS = terms(
    "actual, real, start, begin, creat, last, shipped, delivered, completed, finished, invoice, pay, material, vendor,"
    "order date, ordered, supplier, lieferant, bestell, requisition, eingang, kalender, факт"
)
WEEK_WORDS = frozenset(terms("week, weeks, wk, cw, kw, woche, kalenderwoche, semaine, semana, settimana"))
CLOCK_WORDS = terms("time, zeit, heure, hora, ora, tijd, tid, godzina, čas, saat, saati, время, 时间, 時刻, 時間, 시간")
SETUP_STEMS = terms(
    "setup, set hours, set hrs, changeover, makeready, mould change, mold change, tool change, die change,"
    "rüst, ruest, réglage, preparación, preparação,"
    "preparazione, attrezzaggio"
)
CYCLE_WORDS = frozenset(
    terms("cycle, takt, ct, unit, piece, zykluszeit, taktzeit, stückzeit, te, ciclo, unitaire, unitario, smv, sam")
)
"""A time under one of these is a piece's, if the list has quantities."""
RATE_WORDS = frozenset(terms("rate, speed, throughput, cadence, leistung, geschwindigkeit, vitesse, velocidad"))
TOTAL_WORDS = frozenset(terms("total, gross, gesamt, gesamtzeit, totale"))
"""A time under one of these is the whole order's, set-up included."""
WAITING_WORDS = frozenset(terms("lead, wait, waiting, queue, move, transit, slack, delay"))
REMAINING_WORDS = frozenset(terms("remaining, rem, left, open, outstanding, balance, restmenge, offene"))
SECOND_CHOICE_WORDS = TOTAL_WORDS | REMAINING_WORDS | frozenset(terms("labor, labour"))
"""Of two columns that could both be the processing time, the one without these is."""
COMPONENT_WORDS = frozenset(
    terms("component, components, bom, ingredient, komponente, composant, componente, componentes")
)
START_WORDS = frozenset(terms("start, starting, begin, starttermin, eckstarttermin, beginn, début, inicio, inizio"))
PRIORITY_WORDS = frozenset(terms("priority, prio, priorität, priorité, prioridad, priorità, urgency, rank"))
CUSTOMER_WORDS = frozenset(terms("customer, client, cliente, kunde, klant"))
QUANTITY_WORDS = frozenset(terms("quantity, qty, menge, quantité, cantidad, quantità, quantidade, qtd"))
NOT_QUANTITY_WORDS = COMPONENT_WORDS | frozenset(
    terms(
        "scrap, scrapped, done, complete, completed, produced, producing, confirmed, delivered, shipped, finished,"
        "good, rejected, stock, hand, available, base, per, min, max, unit, uom, pack, box, pallet"
    )
)
NOT_TIME_WORDS = (
    QUANTITY_WORDS
    | PRIORITY_WORDS
    | frozenset(
        terms(
            "id, no, nr, number, code, index, row, pos, position, item, sku, material, article, artikel, product,"
            "customer, kunde, zip, price, preis, cost, amount, value, total, sum, summe, pcs, pieces, weight, gewicht,"
            "rev, revision, version, plant, werk, centro, location, storage, warehouse, bin, lagerort, year, ano, año,"
            "jahr, month, matnr, part, teil, artículo, articolo, length, width, height, thickness, diameter, size,"
            "colour, color, operators, crew, seq, sequence, status, lead, unnamed"
        )
    )
)
"""A column of numbers under one of these words holds neither times nor due dates."""
NOT_STAGE_WORDS = (
    NOT_TIME_WORDS | WEEK_WORDS | TOTAL_WORDS | WAITING_WORDS | frozenset(terms("date, datum, due, actual, act, real"))
)
"""A column of numbers under one of these words is not suggested as a stage."""
UNIT_WORDS = frozenset(
    terms("unit, units, uom, uofm, um, udm, un, me, einheit, zeiteinheit, unité, unidad, unità, unidade")
)
TIME_WORDS = frozenset(
    terms(
        "t, p, pt, time, times, duration, processing, process, proc, run, stage, in, of, at, on, for, de, planned,"
        "expected, est, estimated, zeit, dauer, temps, durée, tiempo, duración, tempo, durata"
    )
)
"""Words that may stand beside a stage's name in its header."""
LOOSE_TIME_WORDS = TIME_WORDS | frozenset(
    terms(
        "op, operation, step, station, machine, cycle, takt, ct, unit, piece, std, standard, total, prod, production,"
        "work, required, labor, labour, remaining, rem, left, stückzeit, zykluszeit, taktzeit, laufzeit,"
        "bearbeitungszeit, capacidade, capacidad, capacité, capacità"
    )
)
"""The same, where no header names the stage more plainly."""
