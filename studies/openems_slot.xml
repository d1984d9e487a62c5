<?xml version="1.0" encoding="UTF-8"?>
<!-- openEMS's input, in metres, which openems_slot.py fills in. The guide runs along x. -->
<openEMS>
  <!-- A fixed count of steps: the end criterion is tested by the clock, so runs would differ. -->
  <FDTD TimeStep="$step" NumberOfTimesteps="$steps" endCriteria="1e-30" f_max="12.8e9">
    <!-- A Gaussian pulse over X band, with little at the guide's cut-off, where it would linger. -->
    <Excitation Type="0" f0="10.3e9" fc="2.5e9"/>
    <BoundaryCond xmin="PML_8" xmax="PML_8" ymin="PML_8" ymax="PML_8" zmin="PEC" zmax="PML_8"/>
  </FDTD>
  <ContinuousStructure CoordSystem="0">
    <RectilinearGrid DeltaUnit="1" CoordSystem="0">
      <XLines>$x_lines</XLines>
      <YLines>$y_lines</YLines>
      <ZLines>$z_lines</ZLines>
    </RectilinearGrid>
    <Properties>
      <Metal Name="side_walls">
        <Primitives>
          <Box Priority="0">
            <P1 X="-1" Y="-1" Z="0"/><P2 X="1" Y="-$side" Z="$top"/>
          </Box>
          <Box Priority="0">
            <P1 X="-1" Y="$side" Z="0"/><P2 X="1" Y="1" Z="$top"/>
          </Box>
        </Primitives>
      </Metal>
      <!-- Four pieces round the slot. They run on into the absorber, as an endless ground plane. -->
      <Metal Name="slotted_wall">
        <Primitives>
          <Box Priority="0">
            <P1 X="-1" Y="-1" Z="$ceiling"/><P2 X="-$tip" Y="1" Z="$top"/>
          </Box>
          <Box Priority="0">
            <P1 X="$tip" Y="-1" Z="$ceiling"/><P2 X="1" Y="1" Z="$top"/>
          </Box>
          <Box Priority="0">
            <P1 X="-1" Y="-1" Z="$ceiling"/><P2 X="1" Y="$right" Z="$top"/>
          </Box>
          <Box Priority="0">
            <P1 X="-1" Y="$left" Z="$ceiling"/><P2 X="1" Y="1" Z="$top"/>
          </Box>
        </Primitives>
      </Metal>
      <Excitation Name="te10" Type="0" Excite="0,0,1">
        <Weight X="0" Y="0" Z="$mode"/>
        <Primitives>
          <Box Priority="0">
            <P1 X="-$source" Y="-$side" Z="0"/><P2 X="-$source" Y="$side" Z="$ceiling"/>
          </Box>
        </Primitives>
      </Excitation>
      <!-- Each writes the TE10 voltage on one plane to a file of its name. -->
      <ProbeBox Name="far_1" Type="10" Weight="1">
        <Attributes ModeFunctionX="0" ModeFunctionY="0" ModeFunctionZ="$mode"/>
        <Primitives>
          <Box Priority="0">
            <P1 X="-$far" Y="-$side" Z="0"/><P2 X="-$far" Y="$side" Z="$ceiling"/>
          </Box>
        </Primitives>
      </ProbeBox>
      <ProbeBox Name="near_1" Type="10" Weight="1">
        <Attributes ModeFunctionX="0" ModeFunctionY="0" ModeFunctionZ="$mode"/>
        <Primitives>
          <Box Priority="0">
            <P1 X="-$near" Y="-$side" Z="0"/><P2 X="-$near" Y="$side" Z="$ceiling"/>
          </Box>
        </Primitives>
      </ProbeBox>
      <ProbeBox Name="near_2" Type="10" Weight="1">
        <Attributes ModeFunctionX="0" ModeFunctionY="0" ModeFunctionZ="$mode"/>
        <Primitives>
          <Box Priority="0">
            <P1 X="$near" Y="-$side" Z="0"/><P2 X="$near" Y="$side" Z="$ceiling"/>
          </Box>
        </Primitives>
      </ProbeBox>
      <ProbeBox Name="far_2" Type="10" Weight="1">
        <Attributes ModeFunctionX="0" ModeFunctionY="0" ModeFunctionZ="$mode"/>
        <Primitives>
          <Box Priority="0">
            <P1 X="$far" Y="-$side" Z="0"/><P2 X="$far" Y="$side" Z="$ceiling"/>
          </Box>
        </Primitives>
      </ProbeBox>
    </Properties>
  </ContinuousStructure>
</openEMS>
