package web_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/reblock/reblock/daemon"
)

func TestToken(t *testing.T) {
	const token = "a-token-for-this-test"
	s := serve(t, daemon.Config{Token: token})
	s.put("town", "testdata/town.json")
	p := s.open("town")
	p.write("#token", "wrong"+kb.Enter)
	p.sees("dialog", "does not accept this token")
	p.shoot("token")
	p.write("#token", token+kb.Enter)
	p.at(1, 2)

	p.do(chromedp.Reload())
	p.click(trip("t2"))
	p.write("#trip-depart", "06:30"+kb.Enter)
	p.at(2, 3)
	if table := p.download("csv", "town.csv"); !strings.Contains(table, "06:30") {
		t.Errorf("the download lacks the edit:\n%s", table)
	}
	p.until(`performance.getEntries().every(entry => !entry.name.includes(%q))`, token)
}

func TestDaemonGoesAwayAndComesBack(t *testing.T) {
	s, p := openTown(t)
	p.click(trip("t2"))
	p.write("#trip-depart", "06:30")
	p.sees("#verdict", "+1 bus")
	s.stop()
	p.sees("#banner", "The daemon does not answer")
	p.click("#save")
	p.sees("#verdict", "Your values are kept")
	p.shoot("offline")

	s.start()
	p.lacks("#banner > *")
	p.holds("#trip-depart", "06:30")
	p.click("#save")
	p.at(2, 3)

	// A daemon with other data counts from 1 again.
	s.stop()
	p.sees("#state", "Offline")
	s.config.Data = t.TempDir()
	s.start()
	s.put("town", "testdata/town.json")
	p.at(1, 2)
}

// The event stream may outlive a short outage, and then nothing else makes the page read again.
func TestTheWarningOfStaleReadsEndsWithThem(t *testing.T) {
	s := serve(t, daemon.Config{})
	s.put("town", "testdata/town.json")
	target, err := url.Parse(s.url)
	if err != nil {
		t.Fatal(err)
	}
	var stale atomic.Bool
	stale.Store(true)
	marker := httputil.NewSingleHostReverseProxy(target)
	marker.ModifyResponse = func(r *http.Response) error {
		if stale.Load() {
			r.Header.Set("Reblock-Stale", "true")
		}
		return nil
	}
	proxy := httptest.NewServer(marker)
	t.Cleanup(proxy.Close)

	p := openTab(t, proxy.URL+"/?timetable=town")
	p.at(1, 2)
	p.sees("#banner", "lost touch with Kafka")
	stale.Store(false)
	p.lacks("#banner > *")
}

// A browser has six connections to a host, which as many event streams would use up.
func TestManyTabsInOneWindow(t *testing.T) {
	s := serve(t, daemon.Config{})
	s.put("town", "testdata/town.json")
	var tabs []*tab
	for range 8 {
		ctx, closeTab := chromedp.NewContext(chromium.ctx, chromedp.WithNewWindow(false))
		defer closeTab()
		if err := chromedp.Do(ctx); err != nil {
			t.Fatal(err)
		}
		p := &tab{t, ctx}
		p.do(chromedp.Navigate(s.url + "/?timetable=town"))
		p.at(1, 2)
		tabs = append(tabs, p)
	}
	s.edit(`{"op":"put_trip","trip":{"id":"t2","line":"1","from":"B","to":"A","depart":"06:30","arrive":"07:10"}}`)
	tabs[7].at(2, 3)
	if _, err := chromedp.Call(tabs[0].ctx, page.BringToFront, cdp.Empty{}); err != nil {
		t.Fatal(err)
	}
	tabs[0].at(2, 3)
	tabs[0].sees("#chart .changed")
}
