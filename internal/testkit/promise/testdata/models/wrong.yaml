dxex: 1
top: Nothing
