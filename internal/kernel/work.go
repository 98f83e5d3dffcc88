package kernel

// Work counts transitions and the messages that reached atomics.
type Work struct {
	Internal, External, Confluent, Messages int64
}

// Transitions counts the transitions of all three kinds.
func (w Work) Transitions() int64 { return w.Internal + w.External + w.Confluent }

// Add adds o to w.
func (w *Work) Add(o Work) {
	w.Internal += o.Internal
	w.External += o.External
	w.Confluent += o.Confluent
	w.Messages += o.Messages
}

// Minus returns what w has more than o.
func (w Work) Minus(o Work) Work {
	return Work{w.Internal - o.Internal, w.External - o.External, w.Confluent - o.Confluent, w.Messages - o.Messages}
}
