package web_test

import (
	"net/http"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/reblock/reblock/daemon"
	"github.com/reblock/reblock/internal/testenv"
)

// painted gives the milliseconds from the start of navigation to a frame painted with the chart in it.
const painted = `new Promise((resolve) => new PerformanceObserver(() => {
	const [mark] = performance.getEntriesByName("chart painted");
	if (mark) resolve(mark.startTime);
}).observe({type: "mark", buffered: true}))`

// scrolled goes from the first row to the last at 40 pixels a frame, and gives each frame's milliseconds.
const scrolled = `(async () => {
	const chart = document.querySelector("#chart"), frames = [];
	const frame = () => new Promise(requestAnimationFrame);
	for (let last = await frame(); chart.scrollTop + chart.clientHeight < chart.scrollHeight - 1; ) {
		chart.scrollTop += 40;
		const now = await frame();
		frames.push(now - last);
		last = now;
	}
	return frames;
})()`

// awaitRest waits for the daemon's idle search to end. That takes a core, which a scheduler's browser does not share.
func awaitRest(b *testing.B) {
	b.Helper()
	const quiet = 3 * time.Second
	busy := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano())
	}
	for before := -quiet; busy()-before > quiet/10; time.Sleep(quiet) {
		before = busy()
	}
}

// BenchmarkYork opens york's 4,713 trips with an empty cache, and scrolls
// through them. The browser has no GPU. A frame at 60 Hz takes 16.7 ms.
func BenchmarkYork(b *testing.B) {
	s := serve(b, daemon.Config{})
	s.put("york", testenv.Data(b, "timetables/york.json.gz"))
	s.call(http.MethodGet, "york", "/schedule?settled=true", nil)
	awaitRest(b)
	var draws, frames []float64
	for b.Loop() {
		// The browser starts processes for a new window, which a scheduler's has done before the address is typed.
		p := openTab(b, "about:blank")
		time.Sleep(time.Second)
		p.do(chromedp.Navigate(s.url + "/?timetable=york"))
		draws = append(draws, eval[float64](p, painted))
		p.shoot("york")
		frames = append(frames, eval[[]float64](p, scrolled)...)
		p.do(chromedp.Navigate("about:blank"))
	}
	slices.Sort(draws)
	slices.Sort(frames)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(draws[len(draws)/2], "draw-ms")
	b.ReportMetric(frames[len(frames)/2], "frame-p50-ms")
	b.ReportMetric(frames[len(frames)*95/100], "frame-p95-ms")
	b.ReportMetric(frames[len(frames)-1], "frame-max-ms")
}
