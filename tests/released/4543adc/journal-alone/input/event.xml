<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/fdaa2e21-b65d-4cd3-95d8-9a74434b45b9">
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
        <arrival publicID="smi:local/77f019aa-962f-49e8-9693-98eefe77281e">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/e6b9e7a0-3a03-40b8-9805-883e2f5368ab">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/4dd4ab3c-180f-4363-a867-8b49ee6bb174">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/d4fd2e8d-7a9d-45e6-9cd9-8d8d9fc12e9c">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/79b70614-4d80-4616-a432-8eacea0b93b3">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/61ea5e50-69ae-4438-ad39-15dc63639ca9">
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
