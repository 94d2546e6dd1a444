<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/ecd36aac-c000-4ba5-b87b-07893a40428b">
    <event publicID="smi:test/20200640506">
      <preferredOriginID>smi:test/20200640506/origin</preferredOriginID>
      <origin publicID="smi:test/20200640506/origin">
        <time>
          <value>2020-03-04T05:06:07.250000Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>10000.0</value>
        </depth>
        <arrival publicID="smi:local/937d2782-ae33-4116-b810-193047f90041">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/ac153526-cdf3-4928-9acf-572c76e7e5b5">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/49ae9715-c45c-4652-bd80-aa1becd1e871">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/433fc446-a51e-49ae-91c7-684c4b31dfab">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/a597a11c-2d88-4312-a70c-9ab9b7492ed4">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/35ac6095-9083-4cce-a49a-a2ef5696a5f7">
          <pickID>smi:test/20200640506/FAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <magnitude publicID="smi:test/20200640506/magnitude">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
      </magnitude>
      <pick publicID="smi:test/20200640506/NEAR/P">
        <time>
          <value>2020-03-04T05:06:11.410000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/NEAR/S">
        <time>
          <value>2020-03-04T05:06:14.420000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/P">
        <time>
          <value>2020-03-04T05:06:15.070000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/S">
        <time>
          <value>2020-03-04T05:06:20.750000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/P">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/S">
        <time>
          <value>2020-03-04T05:06:30.620000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
    </event>
  </eventParameters>
</q:quakeml>
