package kernel

// Set is one implementation of every kernel. Each is defined by its portable twin.
type Set struct {
	MaxPlus    func(dst, matrix []float32, terms []Term[float32])
	SumProduct func(dst, matrix []float64, terms []Term[float64])
	GatherMax  func(dst, cell []float32, g *Gather[float32]) float32
	GatherSum  func(dst, cell []float64, g *Gather[float64], scale float64)
	Extent     func(x []float64, least, most float64) (float64, float64)

	JoinMax func(dst, left, right []float32, s *Splits)
	JoinSum func(dst, left, right []float64, s *Splits)
	MoveMax func(dst, cell []float32, m *Moves[float32], by *[Lanes]float32)
	MoveSum func(dst, cell []float64, m *Moves[float64], by *[Lanes]float64)

	Dot         func(x, y []float64) float64
	DotLanes    func(dst *[Lanes]float64, x, y []float64)
	ProductBack func(outside, matrix, back []float64, terms []Term[float64])
	MoveBack    func(outside, cell, back, uses []float64, m *Moves[float64], by *[Lanes]float64)
}

func portable() Set {
	return Set{
		MaxPlus:    maxPlusPortable,
		SumProduct: sumProductPortable,
		GatherMax:  gatherMaxPortable,
		GatherSum:  gatherSumPortable,
		Extent:     extentPortable,
		JoinMax:    joinMaxPortable,
		JoinSum:    joinSumPortable,
		MoveMax:    moveMaxPortable,
		MoveSum:    moveSumPortable,

		Dot:         dotPortable,
		DotLanes:    dotLanesPortable,
		ProductBack: productBackPortable,
		MoveBack:    moveBackPortable,
	}
}
