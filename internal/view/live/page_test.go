package live

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/view/browser"
	"dmdmpc/internal/view/player"
)

func TestThePageOutlastsASilentLinkAndAFullHouse(t *testing.T) {
	s := must.Get(Serve("0", player.Stage{}))
	defer s.Close()
	var tries atomic.Int32
	link := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/frames" && tries.Add(1) == 1 {
			<-r.Context().Done()
			return
		}
		s.route(w, r)
	}))
	t.Cleanup(link.Close)
	var seats []*viewer
	for range maxViewers {
		seats = append(seats, s.admit())
	}
	page, state := browser.Open(t, link.URL+"/"), browser.Text("state")
	page.Await(state+` == "too many viewers"`, nil)
	s.dismiss(seats[0])
	page.Await(state+` == "no ticks"`, nil)

	// With no ticks it still names what is wrong, and one browser can take every seat.
	(&Window{Server: s}).Notify([]player.Notice{{Name: "no_subscriber", Advice: "<b id=planted>"}})
	page.Await(browser.Text("problems")+` == "no_subscriber<b id=planted>"`, nil)
	for _, seat := range seats[1:] {
		s.dismiss(seat)
		tab := page.NewTab()
		tab.Load(link.URL + "/")
		tab.Await(browser.Text("problems")+`.includes("no_subscriber")`, nil)
	}
}
