<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="tank" instantiationToken="dxex-example-tank">
  <CoSimulation modelIdentifier="tank" canHandleVariableCommunicationStepSize="true"
    canGetAndSetFMUState="true" canSerializeFMUState="true"/>
  <DefaultExperiment stepSize="0.1"/>
  <ModelVariables>
    <Float64 name="time" valueReference="0" causality="independent"/>
    <Float64 name="level" valueReference="1" causality="output" initial="exact" start="1" min="0" description="in m"/>
    <Float64 name="der(level)" valueReference="2" derivative="1"/>
    <Float64 name="inflow" valueReference="3" causality="input" variability="discrete" start="0" description="in m³/s"/>
    <Float64 name="area" valueReference="4" causality="parameter" variability="fixed" start="1" min="0.01" description="of the tank, in m²"/>
    <Float64 name="outlet.area" valueReference="5" causality="parameter" variability="fixed" start="0.01" min="0" description="in m²"/>
  </ModelVariables>
  <ModelStructure>
    <Output valueReference="1" dependencies=""/>
    <ContinuousStateDerivative valueReference="2"/>
    <InitialUnknown valueReference="2"/>
  </ModelStructure>
</fmiModelDescription>
