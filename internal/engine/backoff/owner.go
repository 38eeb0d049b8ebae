package backoff

// Owner, embedded in an exported type, lets other packages of this module reach
// that type's trie while its users cannot.
type Owner struct{ held *Trie }

// Own returns an owner of t.
func Own(t *Trie) Owner { return Owner{held: t} }

func (o *Owner) owned() *Trie { return o.held }

// Of returns the trie of a type that embeds an [Owner].
func Of[T interface{ owned() *Trie }](owner T) *Trie { return owner.owned() }
