package batch

import (
	"io"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/espalier/espalier/internal/cli/output"
)

// Total tells the number of inputs if it can, and may tell a guess first.
type Total func(tell func(inputs int))

// Progress is a bar on standard error, for runs long enough to want one.
// A nil Progress shows nothing.
type Progress struct {
	out     io.Writer
	label   string
	began   time.Time
	done    int
	count   Total
	told    atomic.Int64
	bar     *progressbar.ProgressBar
	total   int64 // of the bar
	visible bool
}

// NewProgress returns nil unless out is a terminal.
func NewProgress(out io.Writer, label string, count Total) *Progress {
	if !output.IsTerminal(out) {
		return nil
	}
	return &Progress{out: out, label: label, began: time.Now(), count: count}
}

// Advance counts inputs as done.
func (p *Progress) Advance(inputs int) {
	if p != nil {
		p.done += inputs
	}
}

// Show draws the bar. Errors in that are dropped: a run should not fail for want of one.
func (p *Progress) Show() {
	const (
		shortRun = 500 * time.Millisecond // over before a bar could be read
		barWidth = 30                     // leaves room for the counts in 80 columns
		spinner  = -1
	)
	if p == nil || time.Since(p.began) < shortRun {
		return
	}
	if p.bar == nil {
		p.startCounting()
	}
	total := p.told.Load()
	if total == 0 || total < int64(p.done) {
		total = spinner
	}
	if total != p.total {
		p.Hide()
		p.total = total
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(p.out), progressbar.OptionShowCount(),
			progressbar.OptionSetDescription(p.label), progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetSpinnerChangeInterval(0),
			progressbar.OptionSetPredictTime(total > 0), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(p.done)
	p.visible = true
}

// startCounting waits a moment for a first figure, so that the bar seldom begins without one.
func (p *Progress) startCounting() {
	const patience = 50 * time.Millisecond
	answered := make(chan struct{}, 1)
	go func() {
		defer close(answered)
		p.count(func(inputs int) {
			if p.told.Swap(int64(inputs)) == 0 && inputs > 0 {
				answered <- struct{}{}
			}
		})
	}()
	select {
	case <-answered:
	case <-time.After(patience):
	}
}

// Hide wipes the bar, so that a message can take its line.
func (p *Progress) Hide() {
	if p != nil && p.visible {
		_ = p.bar.Clear()
		p.visible = false
	}
}
