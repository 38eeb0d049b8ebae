package generator

import (
	"math/rand/v2"
	"slices"
	"strings"
)

// message is what a forest tries to say: one event, or two that are linked.
type message struct {
	main        *event
	link        concept
	subordinate *event
}

// event is an agent acting on a patient, or saying some content.
type event struct {
	verb     concept
	agent    *entity
	patient  *entity
	content  *event
	adjuncts []adjunct
}

// adjunct is an adverb, or a preposition with its object.
type adjunct struct {
	head   concept
	object *entity
}

// entity has no number and no definiteness: the realiser must offer them all.
type entity struct {
	noun    concept
	quality concept
	owner   *entity
}

func oneIn(random *rand.Rand, n int) bool { return random.IntN(n) == 0 }

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }

// cast deals out the parts of a message, so that no two are played by the same noun.
type cast struct {
	random *rand.Rand
	agents []concept
}

func drawMessage(random *rand.Rand) message {
	c := cast{random: random, agents: slices.Clone(agents)}
	random.Shuffle(len(c.agents), func(i, j int) { c.agents[i], c.agents[j] = c.agents[j], c.agents[i] })
	m := message{main: c.action()}
	if oneIn(random, 2) {
		m.link, m.subordinate = pick(random, links), c.action()
	}
	for len(c.agents) > 0 && oneIn(random, 2) {
		m.main = &event{verb: saying, agent: c.agent(), content: m.main}
	}
	return m
}

func (c *cast) action() *event {
	e := &event{verb: pick(c.random, actions), agent: c.agent(), patient: c.entity(pick(c.random, things))}
	if len(c.agents) > 1 && oneIn(c.random, 3) {
		e.patient.owner = c.agent()
	}
	for _, circumstance := range circumstances {
		if oneIn(c.random, 3) {
			e.adjuncts = append(e.adjuncts, adjunct{head: circumstance.prepositions, object: c.entity(circumstance.noun)})
		}
	}
	if oneIn(c.random, 3) {
		e.adjuncts = append(e.adjuncts, adjunct{head: manner})
	}
	return e
}

func (c *cast) agent() *entity {
	noun := c.agents[0]
	c.agents = c.agents[1:]
	return c.entity(noun)
}

func (c *cast) entity(noun concept) *entity {
	e := &entity{noun: noun}
	if oneIn(c.random, 3) {
		e.quality = pick(c.random, qualities)
	}
	return e
}

// gloss says the message in one plain way, for the head of the file.
func (m message) gloss() string {
	words := m.main.gloss()
	if m.subordinate != nil {
		words = slices.Concat(words, m.link[:1], m.subordinate.gloss())
	}
	return strings.Join(words, " ")
}

func (e *event) gloss() []string {
	words := append(e.agent.gloss(), withEd(e.verb[0]))
	if e.content != nil {
		return slices.Concat(words, []string{"that"}, e.content.gloss())
	}
	words = append(words, e.patient.gloss()...)
	for _, a := range e.adjuncts {
		words = append(words, a.head[0])
		if a.object != nil {
			words = append(words, a.object.gloss()...)
		}
	}
	return words
}

func (e *entity) gloss() []string {
	words := []string{"the"}
	if e.quality != nil {
		words = append(words, e.quality[0])
	}
	words = append(words, e.noun[0])
	if e.owner != nil {
		return slices.Concat(words, []string{"of"}, e.owner.gloss())
	}
	return words
}
