"""Units of time."""

from dueline.orders.vocabulary.words import terms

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
    for name in terms(names)
}
