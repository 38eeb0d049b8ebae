package graph

// Horn returns which facts follow from some Horn clauses, in linear time.
// The function each, which is called twice, lists the clauses: conclude begins
// one, and need adds a premise to the last that was begun.
func Horn(facts int, each func(conclude, need func(fact int32))) (holds []bool) {
	var conclusions []int32 // by clause
	users := Collect(facts, func(add func(list, item int32)) {
		conclusions = conclusions[:0]
		conclude := func(fact int32) { conclusions = append(conclusions, fact) }
		need := func(fact int32) { add(fact, int32(len(conclusions)-1)) }
		each(conclude, need)
	})
	// Each clause counts down its unproved premises.
	missing := make([]int32, len(conclusions))
	for _, clause := range users.Items {
		missing[clause]++
	}
	holds = make([]bool, facts)
	var proved []int32
	try := func(clause int32) {
		if fact := conclusions[clause]; missing[clause] == 0 && !holds[fact] {
			holds[fact] = true
			proved = append(proved, fact)
		}
	}
	for clause := range int32(len(conclusions)) {
		try(clause)
	}
	for i := 0; i < len(proved); i++ {
		for _, clause := range users.At(proved[i]) {
			missing[clause]--
			try(clause)
		}
	}
	return holds
}
