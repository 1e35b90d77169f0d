"""The words that planners head their tables with.

English, German, French, Spanish, Italian, Portuguese, Dutch, the Scandinavian languages,
Polish, Czech, Turkish, Indonesian, Russian, Chinese and Japanese. Letter case, accents,
punctuation and a plural s do not matter.
"""

HEADERS = {
    "name": """name, department, dept, dep, dpt, work centre, work center, workcentre, workcenter,
        cost centre, cost center, work area, functional area, area name, station, workstation,
        work station, machine, equipment, activity, activities, facility, facilities, room, zone,
        cell, section, shop, workshop, function, location, resource, node, label, block, sector,
        abteilung, abteilungen, bereich, bezeichnung, arbeitsplatz, kostenstelle, maschine, raum,
        funktionsbereich, nom, département, atelier, service, poste, secteur, îlot, nombre,
        departamento, sección, taller, nome, reparto, reparti, setor, naam, afdeling, navn, namn,
        avdelning, avdeling, osasto, nimi, nazwa, dział, wydział, stanowisko, název, oddělení,
        pracoviště, bölüm, departman, nama, departemen, название, наименование, отдел, цех,
        участок, подразделение, 名称, 部门, 部門, 车间, 作业单位, 部署, 名前, 부서""",
    "description": "description, beschreibung, descripción, descrizione, descrição, omschrijving",
    "code": """id, no, nr, num, number, code, key, ref, index, abbreviation, abbr, symbol, nummer,
        idx, kürzel, numéro, código, codice, kod, lp, код, номер, 编号, 序号, 番号""",
    "area": """area, space, floor space, floorspace, footprint, footage, square footage, fläche,
        flaeche, flächenbedarf, platzbedarf, grundfläche, surface, superficie, aire, espace,
        espacio, oppervlakte, oppervlak, areal, yta, pinta ala, powierzchnia, plocha, alan, luas,
        площадь, 面积, 面積, 면적, area each, unit area, nsf, nasf, asf, gsf, dgsf, usf, rsf, nia,
        gia, gfa, nutzfläche""",
    "size": """size, dimension, dims, größe, groesse, abmessung, abmessungen, maße, taille, tamaño,
        dimensiones, dimensioni, dimensões, afmeting, размер, 尺寸""",
    "width": """width, w, breadth, size x, x size, dx, breite, hallenbreite,
        largeur, ancho, anchura, larghezza,
        largura, breedte, bredd, bredde, szerokość, šířka, genişlik, lebar, ширина, 宽, 宽度, 幅,
        寬度, 가로, 폭, leveys""",
    "length": """length, l, len, länge, laenge, hallenlänge,
        longueur, largo, longitud, lunghezza, comprimento,
        lengte, längd, længde, lengde, długość, délka, uzunluk, panjang, длина, 长, 长度, 長さ,
        長度, 세로, 길이, pituus""",
    "depth": """depth, tiefe, hallentiefe,
        profondeur, profundidad, fondo, profondità, profundidade, diepte,
        djup, głębokość, глубина, 奥行""",
    "height": """height, h, size y, y size, dy, höhe, hoehe, hauteur, alto, altura, altezza, hoogte,
        höjd, wysokość, výška, высота, 高, 高度, 高さ""",
    "x": "x, x0, x1, xmin, x min, min x, x from, from x, x start, left, x left, left x, links",
    "y": """y, y0, y1, ymin, y min, min y, y from, from y, y start, bottom, y bottom, bottom y,
        unten""",
    "right": "x2, xmax, x max, max x, x to, to x, x end, right, x right, rechts",
    "top": "y2, ymax, y max, max y, y to, to y, y end, top, y top, oben",
    "centre_x": "cx, xc, centre x, center x, centroid x, x centre, x center, x centroid, mitte x",
    "centre_y": "cy, yc, centre y, center y, centroid y, y centre, y center, y centroid, mitte y",
    "position": "position, coordinate, fixed position, fixed at, xy, x y, koordinaten, posición",
    "max_aspect": """aspect, aspect ratio, ratio, shape, shape ratio, shape factor, max ar,
        length width ratio, length to width ratio, l w ratio, seitenverhältnis, rapport de forme,
        ratio d aspect, relación de aspecto, rapporto di forma, proporção, 长宽比""",
    "min_side": """min side, minimum side, min side length, minimum side length, shortest side,
        min width, minimum width, min length, minimum length, min dimension, minimum dimension,
        mindestbreite, mindestseite, min seite, min breite, min seitenlänge, côté min,
        largeur min, largeur minimale, lado mínimo, ancho mínimo, lato minimo""",
    "rotate": """rotate, rotatable, rotation, can rotate, may rotate, rotation allowed, may turn,
        drehbar, pivotable, girable, ruotabile""",
    "fixed": """fixed, is fixed, fix, locked, pinned, monument, fest, fixiert, ortsfest, fixe,
        fijo, fisso, fixo, vast, 固定""",
    "movable": "movable, moveable, can move, may move, beweglich, verschiebbar, mobile, móvil",
    "type": "type, kind, category, typ, art, tipo",
    "zone_type": "zone type",
    "source": """from, source, src, origin, start, sender, von, quelle, de, depuis, origine, départ,
        desde, origen, da, origem, van, fra, från, z, od, skąd, odkud, nereden, dari, из, от,
        откуда, 从, 起点, 出発""",
    "target": """to, target, dst, dest, destination, end, sink, receiver, nach, zu, ziel, senke, a,
        vers, arrivée, hasta, hacia, destino, destinazione, para, naar, til, till, do, dokąd, kam,
        nereye, ke, в, до, куда, 到, 至, 终点, 到着""",
    "flow": """flow, flow rate, trip, move,
        movement, frequency, freq, load, unit load, transport, transfer,
        traffic, intensity, journey, fahrten, transporte, fluss, materialfluss, häufigkeit,
        bewegungen, flux, trajet, déplacement, fréquence, flujo, viaje, movimiento, frecuencia,
        flusso, viaggi, fluxo, viagens, ritten, stroom, flöde, przepływ, tok, akış, aliran,
        frekuensi, поток, грузопоток, 流量, 物流量, 搬运量""",
    "amount": """volume, vol, production rate, demand rate,
        quantity, qty, amount, demand, units, pieces, pcs, pallet, count,
        throughput, production, output, tonnage, tonne, ton, menge, anzahl, bedarf, stück,
        stückzahl, nachfrage, volumen, paletten, quantité, demande, palette, cantidad, demanda,
        quantità, domanda, quantidade, aantal, hoeveelheid, vraag, antal, mängd, ilość, popyt,
        množství, počet, miktar, talep, jumlah, количество, объем, спрос, 数量, 需求, 需求量,
        产量""",
    "weight": "weight, value, score, gewicht, wert, poids, valeur, peso, valor, вес, 权重",
    "load": """batch, batch size, lot size, lot, load size, unit load size, transfer batch,
        transfer batch size, transfer lot, container size, container capacity, pallet size,
        losgröße, transportlos, taille de lot, tamaño de lote, lote, lotto, 批量""",
    "cost": """cost, kosten, kostensatz, transportkosten, coût, coste, costo, costi, custo,
        kostnad, koszt, náklady, maliyet, biaya, стоимость, 成本, 费用, コスト""",
    "closeness": """rel, closeness, relationship, relation, rating, letter, proximity, adjacency,
        importance, beziehung, nähe, bewertung, proximité, relación, cercanía, proximidad,
        relazione, 关系""",
    "clearance": """clearance, gap, separation, spacing, min distance, minimum distance, min dist,
        safety distance, keep apart, keep away, apart, abstand, abstände, mindestabstand,
        sicherheitsabstand, dégagement, écart, distance minimale, distance min, separación,
        distancia mínima, distanza minima, 间距""",
    "distance": """distance, dist, entfernung, entfernungen, distanz, distancia, distanza, afstand,
        avstånd, odległość, vzdálenost, mesafe, jarak, расстояние, 距离, 距離""",
    "part": """part, product, item, sku, article, job, family, product family, part family,
        component, material, teil, produkt, artikel, bauteil, pièce, produit, référence, pieza,
        producto, parte, prodotto, articolo, peça, produto, onderdeel, część, wyrób, díl, ürün,
        produk, деталь, изделие, 零件, 产品, 製品, 部品""",
    "step": """step, op, operation, stop, stage, route, routing, sequence, seq, path, process,
        order, schritt, arbeitsgang, ag, arbeitsfolge, arbeitsplan, reihenfolge, ablauf, vorgang,
        étape, gamme, paso, ruta, secuencia, operación, etapa, fase, ciclo, percorso, sequenza,
        operazione, roteiro, sequência, operação, stap, steg, krok, trasa, adım, rota, маршрут,
        операция, шаг, 工序, 工艺路线, 工程""",
    "note": """note, comment, remark, reason, source note, version, date, updated, revision, author,
        year, nb, legend, bemerkung, bemerkungen, anmerkung, hinweis, kommentar, stand, datum,
        remarque, commentaire, nota, observaciones, comentario, opmerking, uwagi, примечание,
        备注, 備考""",
}

FILLERS = """required, requirement, req, reqd, needed, need, planned, proposed, current, existing,
    new, future, net, gross, total, floor, limit, allowed, average, avg,
    annual, yearly, monthly, weekly, daily, year, month, week, day, shift, hour, of, in, the,
    material, handling, fixed, position, pos, coordinate, coord, corner, lower, benötigte,
    erforderliche, soll, jahr, monat, woche, tag, schicht, du, der, del, requise,
    nécessaire, annuelle, semaine, jour, mois, requerida, necesaria, anual, semanal, mensual,
    diaria, semana, día, richiesta, annua, koordinate"""
"""Words that do not change what a header means."""

BOUNDS = {
    "min": r"min(im\w+|dest\w*)?|least|smallest|мин(им\w+)?|最小\w*",
    "max": r"ma(x|ks)\w*|massim[ao]|hochst\w*|most|greatest|largest|within|макс\w*|最大\w*",
}
"""Patterns for the words, without accents, that make a value a lower or an upper limit."""

COUNTS = """quantity, qty, qnty, count, units, pcs, copies, instances, off, anzahl, anz, menge,
    stück, stk, quantité, qté, cantidad, cant, quantità, quantidade, qtd, aantal, antal, ilość,
    liczba, počet, adet, jumlah, количество, 数量, 台数, 室数, 수량, many, nbre"""
"""Words for how many there are of a thing."""

MAY_COUNT = "rooms, spaces, amount, multiplier, räume, locaux, nombre"
"""Headers that are a quantity only over whole numbers, and beside a column of areas or sizes."""

NUMBER_OF = "number, no, nr, num, n, nb, número, numero"
"""Words that count when a plural or "of" follows, and that otherwise head a code."""

ROOMS = "space, room, area, unit, räume, raum, pièce, local, locaux, sala, espacio, locali"
"""What the rows of any department list may be called."""

MACHINES = "machine, equipment, station, workstation, maschine, maschinen, máquina, macchine"
"""Words that stand for one another in a list of machines."""

CARRIERS = """load, unit load, trip, move, pallet, container, bin, box, tote, cart, batch, lot,
    transport, skid, crate, carton, case, tray, rack, trolley, cage, basket, carrier, pack, package,
    bundle, bag, drum, stillage, truck, forklift, handling unit, transfer, fahrt, palette, behälter,
    kiste, gitterbox, karton, ladungsträger, gebinde, klt, trajet, bac, caisse, viaje, carga, caja,
    palé, contenedor, tarima, viaggio, cassa, caixa"""

DURATIONS = """time, duration, hour, hr, hrs, minute, min, mins, second, sec, secs, zeit, dauer,
    stunden, std, minuten, temps, durée, heure, tiempo, hora, minuto, tempo, ore"""

PER = "per, pro, je, par, por"

TOTALS = """total, totals, sum, subtotal, sub total, grand total, overall, inflow, outflow,
    σ, ∑, summe, gesamt, insgesamt, gesamtsumme, zwischensumme, gesamtfläche,
    gesamtergebnis, totaux, somme, sous total, total général, suma, totales, totale, somma, soma,
    totaal, summa, totalt, i alt, yhteensä, razem, celkem, součet, toplam, jumlah, итого, всего,
    сумма, 合计, 总计, 合計, 小计, 합계"""

TOPICS = {
    "floor": """floor, hall, building, site, plant, factory, halle, gebäude, bâtiment, usine, nave,
        planta, edificio, capannone, galpão, hal, hala, здание, 厂房, facility,
        boundary, envelope""",
    "blocked": """blocked, obstacle, obstruction, column, pillar, no go, keep out, keepout,
        forbidden, unusable, excluded, exclusion, restricted, sperrfläche, sperrflächen, gesperrt,
        hindernis, hindernisse, säule, säulen, stütze, stützen, interdite, bloquée, poteau, poteaux,
        bloqueada, obstáculo, columna, ostacolo, ostacoli""",
    "point": """dock, point, door, gate, entrance, exit, tor, tore, rampe, rampen, quai, porte,
        muelle, puerta, punto, baia, doca""",
    "layout": """layout, today, current, existing, as is, baseline, present, ist, heute, bestand,
        aktuell, actuel, actuelle, implantation, actual, attuale, atual""",
    "derived": "total, weighted, annual, gesamt, gesamtkosten, times",
    "outdoors": "outdoors, outdoor, outside, exterior, yard, courtyard",
    "aisle": "aisle, gangway, corridor, gang, gangbreite, allée, pasillo, corsia",
    "column": "column, pillar, säule, säulen, stütze, stützen, poteau, poteaux, columna",
    "figure": """speed, price, centre, center, centroid, coordinate, coord, lat, latitude, lon,
        elevation, preis, prix, precio""",
    "neighbour": "adjacent, neighbour, neighbor, next to, adjoin, beside",
    "near": "close, near, nearby, together",
    "rank": "priority, rank, ranking, level, class, priorität, priorité, prioridad",
    "level": """level, lvl, floor, floor level, floor no, storey, story, ebene, etage, geschoss,
        stockwerk, niveau, étage, nivel, planta, piano, livello, andar, verdieping, 楼层, 階""",
    "ground": "ground, g, gf, erdgeschoss, eg, rdc",
    "any level": "any, all, every, any level, all levels, every level, free, alle, tous, todos",
    "group": """group, department group, suite, cluster, gruppe, groupe, grupo, gruppo, groep,
        grupp, grupa, группа""",
    "lift": """lift, elevator, aufzug, aufzüge, ascenseur, ascensor, ascensores, ascensore,
        elevador, 电梯""",
    "rule": "rule, layout rule, regel, regeln, règle, regla, regola, regra",
    "time": "time, duration, minute, second, zeit, dauer, temps, durée, tiempo, tempo",
    "unrelated": """weight, mass, kg, lb, lbs, ton, tonne, operator, worker, people, staff, crew,
        shift, power, kw, value, revenue, margin, profit, scrap, yield, stock, inventory, due, day,
        week, month, rev, gewicht, poids, peso""",
    "statistic": """mean, average, avg, share, percent, check, checksum, mittelwert, moyenne, media,
        budget, rent, objective""",
}
"""Words in titles, sheet names and file names. The headers' words count there too."""

YES = "yes, y, true, 1, x, ✓, ✔, fixed, ja, j, wahr, oui, vrai, sí, sì, sim, tak, ano, да, 是"
NO = "no, n, false, 0, free, movable, nein, falsch, non, faux, não, nee, nej, nie, ne, нет, 否"
NO_LIMIT = "none, any, free, no limit, unlimited, inf, ∞, n/a, na, keine, frei, aucun, libre"

MOVE_COSTS = """move cost, moving cost, cost to move, cost of move, cost of moving, relocation,
    relocation cost, cost to relocate, cost of relocation, rearrangement cost, umzugskosten,
    verlagerungskosten, coût de déménagement, coste de traslado, costo de traslado,
    costo di spostamento, custo de mudança, verhuiskosten, 搬迁成本, 移設費"""
LENGTH_UNITS = {
    "m": "m, metre, metres, meter, meters, metro, metros, metri, м, 米",
    "cm": "cm, см",
    "mm": "mm, мм",
    "ft": "ft, feet, foot, '",
    "in": 'in, inch, inches, "',
    "yd": "yd, yard, yards",
}

MACHINE_HEADERS = {
    "way_in": """load, loading, loaded, in, way in, input, infeed, in feed, feed, entry,
        entrance, inlet, drop off, dropoff, delivery, beladen, beladung, eingang, einlauf, zufuhr,
        aufgabe, entrée, chargement, entrada, carga, ingresso, carico""",
    "way_out": """unload, unloading, unloaded, out, way out, output, outfeed, out feed, discharge,
        exit, outlet, pick up, pickup, entladen, entladung, ausgang, auslauf, abnahme, sortie,
        déchargement, salida, descarga, uscita, scarico, saída""",
    "door": "door, access, tür, türen, porte, puerta, porta",
    "in and out": """load unload, load and unload, loading unloading, in out, in and out, i o, io,
        input output""",
    "out and in": "p d, pickup drop off, pick up drop off",
    "service_space": """service space, service clearance, service access, service gap,
        service margin, maintenance clearance, maintenance access, working clearance,
        wartungsabstand, serviceabstand, wartungsfreiraum""",
    "in a length": """maintenance space, access space, working space, wartungsraum,
        espace de maintenance, espacio de mantenimiento, spazio di manutenzione""",
    "beside a side": "service, maintenance, clearance, wartung, abstand",
    "mirror": """mirror, mirrorable, can mirror, may mirror, mirror allowed, can be mirrored,
        may be mirrored, mirroring, spiegelbar, spiegeln""",
    "mirrored": "mirrored, is mirrored, flipped, gespiegelt",
    "turn": "turn, turned, rotation, rotated, angle, orientation, drehung, winkel, giro",
}
"""Headers in a list of machines. Some are service space only `in a length`, since they may be
areas; and some only `beside a side`, as in "Clearance back"."""
MACHINE_HEADER_FILLERS = """point, position, pos, from, to, at, the, material, door, station,
    location, required, needed, min, minimum, deg, degree, seite, punkt"""

MACHINE_PARTS = {
    "bottom": "front, bottom, south, vorn, vorne, unten, avant, devant, frente, delante, davanti",
    "top": "back, rear, behind, top, north, hinten, oben, arrière, derrière, atrás, detrás, dietro",
    "left": "left, lh, west, links, linke, linkes, gauche, izquierda, izquierdo, sinistra",
    "right": "right, rh, east, rechts, rechte, rechtes, droite, derecha, derecho, destra",
    "end": "end, ende, enden, stirnseite, bout, extrémité, extremo",
    "side": "side, seite, seiten, seitlich, côté, lado, lato",
    "corner": "corner, ecke, coin, esquina",
    "middle": "middle, mid, centre, center, mitte, mittig, milieu, centro",
    "all": "all, any, around, round, rundum, ringsum, alle, autour, tout, todo",
    "both": "both, either, each, beide",
    "from": "from, von",
    "in": "load, loading, infeed",
    "out": "unload, unloading, outfeed",
    "same": "same, ditto, gleich, dito, idem",
    "filler": """at, the, on, of, in, to, and, or, as, hand, clear, free,
        am, und, oder, à, l, de, du, et, ou, en, el, la, y, o""",
}
"""The words in cells that say where on a machine something is."""
