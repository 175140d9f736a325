"""Words that stand in headers, besides the roles' own."""

from dueline.orders.vocabulary.words import word_set

DUE_WORDS = word_set("due, deadline, liefertermin, fälligkeit, échéance")
NOT_DUE_WORDS = word_set("amount, balance, qty, quantity, past, over, days, until, payment, invoice, week, to")
WEEK_WORDS = word_set("week, weeks, wk, cw, kw, woche, kalenderwoche, semaine, semana, settimana")
CLOCK_WORDS = word_set(
    "time, zeit, heure, hora, ora, tijd, tid, godzina, čas, saat, saati, время, 时间, 時刻, 時間, 시간"
)
CYCLE_WORDS = word_set(
    "cycle, takt, ct, unit, piece, zykluszeit, taktzeit, stückzeit, te, ciclo, unitaire, unitario, smv, sam"
)
"""A time under one of these is a piece's, if the list has quantities."""
RATE_WORDS = word_set("rate, speed, throughput, cadence, leistung, geschwindigkeit, vitesse, velocidad")
TOTAL_WORDS = word_set("total, gross, gesamt, gesamtzeit, totale")
"""A time under one of these is the whole order's, set-up included."""
WAITING_WORDS = word_set("lead, wait, waiting, queue, move, transit, transfer, transport, slack, delay, lag")
REMAINING_WORDS = word_set("remaining, rem, left, open, outstanding, balance, restmenge, offene")
SECOND_CHOICE_WORDS = TOTAL_WORDS | REMAINING_WORDS | word_set("labor, labour")
"""Of two columns that could both be the processing time, the one without these is."""
COMPONENT_WORDS = word_set("component, components, bom, ingredient, komponente, composant, componente, componentes")
CUSTOMER_WORDS = word_set("customer, client, cliente, kunde, klant")
QUANTITY_WORDS = word_set("quantity, qty, menge, quantité, cantidad, quantità, quantidade, qtd")
NOT_QUANTITY_WORDS = COMPONENT_WORDS | word_set(
    "scrap, scrapped, done, complete, completed, produced, producing, confirmed, delivered, shipped, finished, good,"
    "rejected, stock, hand, available, base, per, min, max, unit, uom, pack, box, pallet"
)
MONEY_WORDS = word_set(
    "price, preis, prix, precio, preço, cost, costs, kosten, coût, costo, custo, amount, revenue, profit, margin,"
    "discount, tax, wage, eur, usd, gbp"
)
NAME_WORDS = word_set("id, no, nr, num, number, numero, code, index, idx, key, ref, name, row, pos, position, unnamed")
OTHER_WORDS = (WEEK_WORDS | QUANTITY_WORDS | MONEY_WORDS | CUSTOMER_WORDS | COMPONENT_WORDS) | word_set(
    "item, sku, material, article, artikel, product, part, teil, artículo, articolo, matnr, drawing, description, note,"
    "notes, comment, zip, phone, value, sum, summe, count, pcs, pieces, units, parts, pallets, boxes, cartons, layers,"
    "stock, inventory, weight, gewicht, mass, volume, area, length, width, height, depth, thickness, diameter, size,"
    "colour, color, grade, rev, revision, version, versão, plant, werk, centro, location, storage, warehouse, bin,"
    "lagerort, region, year, ano, año, jahr, month, shift, percent, percentage, pct, ratio, yield, scrap, defects,"
    "efficiency, utilization, utilisation, availability, oee, energy, power, temperature, score, rating, operator,"
    "operators, workers, crew, seq, sequence, status, category, type, limit"
)
"""A column under one of these, or under one of the words for a name, holds neither times nor due dates."""
NOT_WORK_WORDS = (WEEK_WORDS | TOTAL_WORDS | WAITING_WORDS) | word_set(
    "date, datum, due, deadline, actual, act, real, spent, worked, elapsed, start, starting, begin, end, ending,"
    "completion, arrival, release, ready, available, idle, down, downtime, maintenance, repair, overtime, tardiness,"
    "lateness, earliness, late, flow, makespan, age, shelf, life, max, maximum, buffer, delivery, window, earliest,"
    "latest"
)
"""A time under one of these is no stage's work."""
PROCESS_WORDS = word_set(
    "cut, saw, shear, laser, plasma, waterjet, punch, stamp, press, bend, brake, fold, form, roll, forge, cast, mould,"
    "mold, injection, extrude, extrusion, mill, turn, lathe, drill, bore, tap, grind, hone, lap, rout, router, plane,"
    "cnc, edm, machining, deburr, weld, braze, solder, reflow, rivet, glue, bond, assembly, assemble, fit, mount,"
    "placement, smt, smd, aoi, wire, wind, heat, treat, treatment, anneal, harden, temper, oven, furnace, bake, cook,"
    "cure, dry, cool, mix, blend, fill, bottle, wash, clean, rinse, blast, sand, polish, paint, prime, coat, spray,"
    "powder, plate, anodize, anodise, galvanize, varnish, finish, print, prepress, laminate, slit, trim, bind, emboss,"
    "engrave, etch, dye, spin, weave, knit, sew, stitch, iron, embroidery, upholstery, edge, fabrication, fab, prep,"
    "kit, pick, test, inspect, inspection, qc, qa, check, label, seal, wrap, pack, package, sägen, zuschnitt,"
    "schneiden, stanzen, biegen, kanten, fräsen, drehen, bohren, schleifen, schweißen, lackieren, montage, prüfen,"
    "verpacken, drucken, découpe, pliage, usinage, soudure, peinture, assemblage, emballage, corte, doblado, torneado,"
    "fresado, soldadura, solda, pintura, montaje, montagem, ensamble, costura, empaque, embalagem, taglio, saldatura"
)
"""A column of numbers under one of these alone is a stage's times."""
PROCESS_QUALIFIERS = word_set("final, rough, fine, pre, post, sub, first, second, hand, manual, auto, and, die, line")
PLACE_QUALIFIERS = word_set(
    "required, req, assigned, planned, preferred, primary, default, eligible, allowed, candidate"
)
PLACE_WORDS = word_set("m, mc, machine, maschine, máquina, mesin, stage, station, s, p, t, op, operation, process, wc")
"""With a number or a letter, each of these names a stage: M1, Machine A."""
UNIT_WORDS = word_set("unit, units, uom, uofm, um, udm, un, me, einheit, zeiteinheit, unité, unidad, unità, unidade")
DURATION_WORDS = word_set(
    "t, pt, time, times, duration, dur, zeit, dauer, temps, durée, tiempo, duración, tempo, durata, duração, tijd,"
    "czas, süre, waktu, время"
)
TIME_WORDS = DURATION_WORDS | word_set(
    "p, processing, process, proc, run, stage, in, of, at, on, for, de, planned, expected, est, estimated"
)
"""Words that may stand beside a stage's name in its header."""
LOOSE_TIME_WORDS = TIME_WORDS | word_set(
    "op, operation, step, station, machine, cycle, takt, ct, unit, piece, std, standard, total, prod, production, work,"
    "required, labor, labour, remaining, rem, left, stückzeit, zykluszeit, taktzeit, laufzeit, bearbeitungszeit,"
    "capacidade, capacidad, capacité, capacità"
)
"""The same, where no header names the stage more plainly."""
