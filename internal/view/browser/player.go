package browser

import (
	"fmt"

	"github.com/chromedp/chromedp"
)

// Expect checks that each expression is true now.
func (p *Page) Expect(expressions ...string) {
	p.t.Helper()
	for _, e := range expressions {
		if p.Value(e) != "true" {
			p.t.Errorf("not true: %s\nthe page says: %q", e, p.Value(`document.getElementById("banner")?.innerText`))
		}
	}
}

// Choose picks an entry of a menu, counted from 0.
func (p *Page) Choose(menu string, entry int) {
	p.t.Helper()
	p.Value(fmt.Sprintf(`Object.assign(document.getElementById(%q), {selectedIndex: %d}).dispatchEvent(new Event("change"))`, menu, entry))
	p.Paint()
}

// Seek drags a report's slider to a time in s.
func (p *Page) Seek(seconds float64) {
	p.t.Helper()
	const ticksPerSecond = 50
	p.Value(fmt.Sprintf(`Object.assign(document.getElementById("slider"), {value: %.0f}).dispatchEvent(new Event("input"))`, ticksPerSecond*seconds))
	p.Paint()
}

// Column returns the numbers in a table's column, by each row's first cell.
func (p *Page) Column(table string, column int) (numbers map[string]float64) {
	p.t.Helper()
	const read = `Object.fromEntries([...document.getElementById(%q).rows].map(row => [row.cells[0].textContent, parseFloat(row.cells[%d].textContent)]))`
	p.Do(chromedp.Evaluate(fmt.Sprintf(read, table, column), &numbers))
	return numbers
}
