package blocks

import (
	"github.com/espalier/espalier/cfg/internal/blocks/kernel"
	"github.com/espalier/espalier/internal/engine/budget"
)

// Products turns the work that a meter has seen into products of single values.
func Products(meter *budget.Meter) float64 {
	return float64(meter.Spent()) * blocksPerUnit * kernel.Block
}
