"""Units of time."""

from dueline.orders.vocabulary.words import terms, word_set

UNIT_SECONDS = {
    name: seconds
    for seconds, names in {
        1: "s, sec, secs, second, seconds, sek, sekunde, sekunden, secondes, seg, segundos, secondi, seconde, segundo,"
        "сек, 秒",
        60: "m, mn, min, mins, minute, minutes, minuten, minutos, minuti, minuto, minuter, minut, perc, dk, dakika,"
        "menit, minuta,"
        "мин, минут, минуты, 分, 分钟, 분",
        3600: "h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, hora, horas, hs, ore, uur, uren, godz,"
        "hod, óra, saat, tim, timmar, sati, jam, ч, час, часы, 小时",
        86_400: "d, day, days, tag, tage, jour, jours, día, días, giorni, dagen, dagar, dage, dana, dani, dni, dny,"
        "gün, hari, дней, дни, 天",
    }.items()
    for name in terms(names)
}

MEASURES = {
    name: measure
    for measure, names in {
        "pieces": "pc, pcs, pce, piece, pieces, part, parts, unit, units, item, items, ea, each, qty, output, cycle,"
        "cycles, shot, shots, stroke, strokes, sheet, sheets, board, boards, st, stk, stck, stück, stueck, teil, teile,"
        "pièce, pièces, unité, unités, pieza, piezas, pza, pzas, ud, uds, unidad, unidades, pz, pezzo, pezzi, peça,"
        "peças, un, stuk, stuks, szt, ks, adet, шт, 件, 个, 個, 개",
        "metres": "m, metre, metres, meter, meters, mtr, lm, lfm, metro, metros, metri",
        "feet": "ft, foot, feet",
        "kilograms": "kg, kgs, kilo, kilos",
        "tonnes": "ton, tons, tonne, tonnes",
        "pounds": "lb, lbs",
        "litres": "l, litre, litres, liter, liters",
    }.items()
    for name in terms(names)
}
"""What a quantity counts."""
PER_WORDS = word_set("per, pro, je, par, por")
ORDER_WORDS = word_set("order, job, batch, lot, run, auftrag, los, charge, ordre, orden, lote, ordine, lotto")
"""A time per one of these is the whole order's."""
NOT_MEASURES = word_set(
    "eur, euro, usd, gbp, chf, cost, shift, schicht, week, woche, month, year, machine, person, operator, setup"
)
UNIT_SPELLINGS = {
    "uph": "pcs/h",
    "pph": "pcs/h",
    "ppm": "pcs/min",
    "spm": "pcs/min",
    "mpm": "m/min",
    "fpm": "ft/min",
    "each": "/pc",
    "fixedhrs": "h/order",
    "fixedhours": "h/order",
}
UNIT_CODES = {"hp": "h/pc", "mp": "min/pc", "sp": "s/pc", "ph": "pcs/h", "pm": "pcs/min"}
"""Epicor's formats of a production standard. They are units only in a column of units."""
