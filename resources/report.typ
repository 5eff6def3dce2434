// The PDF's layout. studio/reports/pdf.py writes the data; its strings are shown, and never evaluated.
#let report = json("report.json")
#let (ink, muted, accent, shade) = ("#1f2933", "#56616d", "#0b4f7c", "#f1f4f7").map(rgb)

// The first two come with Typst or matplotlib, so a report looks the same on every system.
#let faces(first) = (first, "DejaVu Sans", ..report.fonts)
#let sans = text.with(font: faces("DejaVu Sans"))
#let (padding, indent) = (report.sizes.padding * 1pt, report.sizes.indent * 1pt)

#set document(title: report.name)
#set text(font: faces("Libertinus Serif"), size: 11pt, fill: ink, lang: "en", region: "GB", ligatures: false)
#set text(top-edge: 0.75em, bottom-edge: -0.25em)
#set par(leading: 0.3em, spacing: 0.85em)
#set page(paper: "a4", margin: report.sizes.margin * 1pt, footer: context if here().page() > 1 {
  sans(size: 7pt, fill: muted, report.footer + h(1fr) + counter(page).display())
})

// A word that is longer than a line may break anywhere.
#let overlong = regex("[!-~]{45,}")
#let breaking(words) = {
  show overlong: long => long.text.clusters().map(box).join()
  words
}
#let directed(part, body) = {
  set text(dir: rtl) if part.rtl
  block(width: 100%, par(breaking(body)))
}
#let led(part) = if part.lead == "" { part.text } else { strong(part.lead) + " " + part.text }

#show heading.where(level: 1): set text(font: faces("DejaVu Sans"), size: 12.5pt, fill: accent)
#show heading.where(level: 1): set block(above: 22pt, below: 9pt)
#show heading.where(level: 2): set text(font: faces("DejaVu Sans"), size: 9.5pt)
#show heading.where(level: 2): set block(above: 16pt, below: 7pt)
#set outline.entry(fill: text(fill: muted, repeat(gap: 0.25em)[.]))
#show outline.entry: set block(above: 5pt)

#let set-title(part) = {
  set text(dir: rtl) if part.rtl
  let numbering = if part.number != "" { (..) => part.number }
  heading(level: part.level, numbering: numbering, outlined: part.marked, bookmarked: part.marked, part.text)
}

#let set-text(part) = {
  let sized(size) = text(size: size, directed(part, led(part)))
  let boxed(fill, body) = block(width: 100%, fill: fill, inset: (x: 6pt, y: 5pt), spacing: 6pt, body)
  if part.role == "finding" {
    block(spacing: 6pt, list(indent: 2pt, body-indent: 7pt, sized(11pt)))
  } else if part.role in ("warning", "info") {
    boxed(if part.role == "info" { shade } else { rgb("#fdf3e3") }, sized(9.5pt))
  } else if part.role == "command" {
    boxed(shade, text(font: faces("DejaVu Sans Mono"), sized(7.5pt)))
  } else if part.role == "source" {
    set par(hanging-indent: 16pt)
    block(spacing: 5pt, sized(10pt))
  } else {
    sized(if part.role == "body" { 11pt } else { 9.5pt })
  }
}

#let set-figure(part) = block(width: 100%, breakable: false, above: 12pt, below: 14pt, {
  align(center, image(part.file, page: part.page, width: part.width * 1pt))
  block(above: 4pt, text(size: 9.5pt, breaking(led(part) + " " + text(fill: muted, part.source))))
})

#let set-table(position, part) = block(width: 100%, breakable: not part.whole, above: 14pt, below: 14pt, {
  let (start, count) = (label("table-" + str(position)), part.widths.len())
  block(sticky: true, below: 5pt, text(size: 9.5pt, breaking(led(part))) + [#metadata(none)#start])
  set text(size: report.sizes.table * 1pt)
  set par(leading: 0.2em)
  let further = context if here().page() > locate(start).page() {
    place(top + left, dx: -padding, dy: -16pt, box(width: 200pt, text(size: 9.5pt, strong(part.continued))))
  }
  if count > 0 {
    table(
      columns: part.widths.map(width => width * 1pt),
      align: part.numeric.map(numeric => if numeric { right } else { left }),
      inset: part.numeric.enumerate().map(((x, numeric)) => (
        left: padding + if numeric or x == 0 { 0pt } else { indent },
        right: padding,
        y: 1.8pt,
      )),
      stroke: none,
      fill: (_, y) => if y > 0 and calc.even(y) { shade },
      table.header(
        table.hline(stroke: 0.8pt + ink),
        ..part.heads.enumerate().map(((x, head)) => table.cell(
          align: bottom,
          if x == 0 { further } + pad(y: 1.5pt, strong(breaking(head))),
        )),
        table.hline(stroke: 0.4pt + ink),
      ),
      ..part.cells,
      table.hline(stroke: 0.8pt + ink),
    )
  }
})

#let set-values(part) = block(below: 6pt, text(size: report.sizes.table * 1pt, grid(
  columns: (35%, 65%),
  inset: (y: 1.5pt),
  ..part.cells.map(breaking),
)))

#sans(size: 20pt, weight: "bold", directed(report.title, report.title.text))
#if report.subtitle.text != "" { block(above: 9pt, sans(directed(report.subtitle, report.subtitle.text))) }
#block(above: 8pt, below: 10pt, sans(size: 8pt, fill: muted, report.imprint))
#block(below: 14pt, line(length: 100%, stroke: 1.2pt + accent))

#let room = 120pt // a long table starts only where some of its rows fit
#for (position, part) in report.parts.enumerate() {
  if part.kind == "title" { set-title(part) }
  if part.kind == "text" { set-text(part) }
  if part.kind == "contents" { outline(title: none, depth: 1) }
  if part.kind == "values" { set-values(part) }
  if part.kind == "figure" { set-figure(part) }
  if part.kind == "table" and not part.whole { block(breakable: false, height: room, spacing: 0pt) + v(-room) }
  if part.kind == "table" { set-table(position, part) }
}
