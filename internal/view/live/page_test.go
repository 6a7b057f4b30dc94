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
	var seat *viewer
	for range maxViewers {
		seat = s.admit()
	}
	page, state := browser.Open(t, link.URL+"/"), browser.Text("state")
	page.Await(state+` == "too many viewers"`, nil)
	s.dismiss(seat)
	page.Await(state+` == "no ticks"`, nil)
}
