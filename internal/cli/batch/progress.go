package batch

import (
	"io"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/espalier/espalier/internal/cli/output"
)

// Progress is a bar on standard error, for runs long enough to want one.
// A nil Progress shows nothing.
type Progress struct {
	out     io.Writer
	began   time.Time
	done    int
	count   func() int // counts the inputs, or gives -1
	total   atomic.Int64
	bar     *progressbar.ProgressBar
	visible bool
}

// NewProgress returns nil unless out is a terminal. count gives the number of inputs, or -1.
func NewProgress(out io.Writer, count func() int) *Progress {
	if !output.IsTerminal(out) {
		return nil
	}
	return &Progress{out: out, began: time.Now(), count: count}
}

func (p *Progress) advance(inputs int) {
	if p != nil {
		p.done += inputs
	}
}

// Errors in drawing the bar are dropped: a run should not fail for want of one.
func (p *Progress) show() {
	const (
		shortRun = 500 * time.Millisecond // over before a bar could be read
		barWidth = 30                     // leaves room for the counts in 80 columns
	)
	if p == nil || time.Since(p.began) < shortRun {
		return
	}
	if p.bar == nil {
		go func() { p.total.Store(int64(p.count())) }()
	}
	total := p.total.Load()
	if total == 0 {
		total = -1 // a spinner, until the inputs are counted
	}
	if p.bar == nil || total > 0 && p.bar.GetMax64() != total {
		p.hide()
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(p.out), progressbar.OptionShowCount(),
			progressbar.OptionSetDescription("inputs"), progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetSpinnerChangeInterval(0),
			progressbar.OptionSetPredictTime(total > 0), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(p.done)
	p.visible = true
}

func (p *Progress) hide() {
	if p != nil && p.visible {
		_ = p.bar.Clear()
		p.visible = false
	}
}
