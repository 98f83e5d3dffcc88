package editor

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheStartOffersTheFoldersModelsAndExamplesThatNeedNothing(t *testing.T) {
	s, _ := serve(t, "model.yaml", "", "shop.yaml", "description: A shop\n"+starter, "sub/b.yml", starter, "compose.yaml", "services: {}\n", "broken.yaml", "dxex: 1\ntop: [")
	got := ask[offer](t, s, "start", struct{}{})
	assert.Equal(t, []neighbour{{"broken.yaml", ""}, {"shop.yaml", "A shop"}, {"sub/b.yml", ""}}, got.Models)
	whole := 0
	for _, e := range got.Examples {
		if len(e.Needs) == 0 {
			whole++
			assert.Empty(t, ask[view](t, s, "edit", draft{"model.yaml", e.Text}).Problems, e.Name)
		}
	}
	assert.Greater(t, whole, 20)
}
